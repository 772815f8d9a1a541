import { asRecord, field } from '../../../../../state/files/fields.js';
import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';
import { argumentsOf, operands, optionValues, type Script, strings } from './script.js';

export const denoConfigFile = (folder: Folder): string | undefined =>
  ['deno.json', 'deno.jsonc'].find((name) => folder.has(name));

export const denoTasks = (folder: Folder): Record<string, unknown> =>
  asRecord(folder.json(denoConfigFile(folder) ?? 'deno.json').tasks);

export function readDenoTasks(step: Step): Script[] {
  const args = argumentsOf(step, /^deno$/) ?? [];
  const [verb, name] = operands(args, ['--cwd']);
  if (verb !== 'task' || name === undefined) return [];

  const folder = step.folder.at(optionValues(args, ['--cwd'])[0] ?? '.');
  const task = denoTasks(folder)[name];
  const commands = [
    ...strings(field(task, 'dependencies')).map((dependency) => `deno task ${dependency}`),
    ...strings(field(task, 'command') ?? task),
  ];
  const file = denoConfigFile(folder);
  return file && commands.length > 0 ? [{ folder, file, name, body: commands.join('\n'), commands }] : [];
}
