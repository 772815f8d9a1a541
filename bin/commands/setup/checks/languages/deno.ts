import type { Folder } from '../files/folder.js';
import { stepsIn } from '../files/steps.js';
import { denoConfigFile, denoTasks } from '../scripts/deno-json.js';
import { type CheckName, type Language, scriptsFor } from './language.js';

export const deno: Language = {
  programs: /(^| )deno /,

  candidates(folder, ciRuns) {
    const isDeno = denoConfigFile(folder) !== undefined || (!folder.has('package.json') && ciRuns(/^deno test/));
    if (!isDeno) return undefined;

    const tasks = (check: CheckName): string[] =>
      scriptsFor(check, Object.keys(denoTasks(folder)), (name) => `deno task ${name}`);
    // A Node package may have a deno.json only to be published on JSR.
    const isPrimary = !folder.has('package.json') || folder.has('deno.lock');
    const hasTests = folder.files(/(^|[._])test\.[mc]?[jt]sx?$/, 4).length > 0;

    return {
      lint: [...tasks('lint'), isPrimary && 'deno lint'],
      typecheck: [...tasks('typecheck'), isPrimary && 'deno check .'],
      test: [...tasks('test'), testWithoutWatch(folder), isPrimary && hasTests && 'deno test'],
      build: tasks('build'),
    };
  },
};

/** The task's own command is kept, since it grants the permissions that the tests need. */
function testWithoutWatch(folder: Folder): string | undefined {
  const task = denoTasks(folder).test;
  if (typeof task !== 'string' || !task.startsWith('deno test') || stepsIn(task, folder).length > 1) return undefined;
  return task.replace(/ --watch\S*/g, '');
}
