import { basename, dirname } from 'node:path';
import { UserError } from '../../../state/errors.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import type { ChangedFile } from '../change/change.js';
import { ofKind } from '../change/change.js';
import { changesOnlyScripts, isCheckSetting } from '../change/changed-checks.js';
import { movesIn } from '../change/moves.js';
import { splitRust, withNewTests } from '../change/rust-tests.js';
import type { Overrides } from './scratch-copy.js';

export const AS_CHANGED: Overrides = new Map();

/** All of the task's files as they were when it began. */
export const originalCode = ({ changed }: Progress, shadow: Shadow): Overrides =>
  new Map(Object.entries(changed).map(([name, { before }]) => [name, readOld(name, before, shadow)]));

/** The files that make the change in behaviour. What only says how the tests are run belongs with the tests. */
export const behaviourFiles = (files: readonly ChangedFile[]): ChangedFile[] =>
  ofKind(files, 'source').filter((file) => !isCheckSetting(file.path) && !changesOnlyScripts(file));

/** The source as it was when the task began, with the task's tests and dependencies. */
export function oldSourceWithNewTests(files: readonly ChangedFile[], { changed }: Progress, shadow: Shadow): Overrides {
  const hasTests = (module: string): boolean =>
    files.some(({ path, before, after }) => {
      const { tests, doctests } = before === undefined && moduleOf(path) === module ? splitRust(after) : splitRust('');
      return tests.length + doctests.length > 0;
    });

  // A test that follows a file to its new name would fail for that alone. So the file is there under both names.
  const moves = movesIn(behaviourFiles(files).filter(({ path }) => !path.endsWith('.rs')));
  const withoutImports = (text = ''): string => text.replace(/^.*\b(import|from|require)\b.*$/gm, '');

  return new Map(
    behaviourFiles(files).map(({ path, before, after }) => {
      const old = moves.get(path);
      if (old && withoutImports(old.before) === withoutImports(after)) return [path, Buffer.from(after ?? '')];
      if (old && dirname(old.path) === dirname(path)) return [path, Buffer.from(old.before ?? '')];
      if (!path.endsWith('.rs')) return [path, readOld(path, changed[path]?.before, shadow)];
      const text = withNewTests(before, after, hasTests);
      return [path, text === undefined ? undefined : Buffer.from(text)];
    }),
  );
}

const moduleOf = (path: string): string =>
  basename(path) === 'mod.rs' ? basename(dirname(path)) : basename(path, '.rs');

function readOld(name: string, blob: string | undefined, shadow: Shadow): Buffer | undefined {
  if (blob && !shadow.hasObject(blob)) throw new UserError(`the old version of ${name} is no longer kept`);
  return blob ? shadow.readBlob(blob) : undefined;
}
