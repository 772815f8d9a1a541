import { relative } from 'node:path';
import { shellQuote } from '../../../../state/text/phrases.js';
import type { Choice } from './choose.js';

/** One command that runs all of these from the project's root, and fails if any fails. */
export function combine(choices: Choice[]): string {
  const commands = choices.map(fromRoot);
  if (commands.length === 1) return commands.join('');

  // With && alone, an old failure in the first would hide a new one in the second.
  const runs = commands.map((command) => `${command.includes('&&') ? `(${command})` : command} || failed=1`);
  return ['failed=0', ...runs, 'test $failed = 0'].join('; ');
}

export const fromRoot = ({ folder, command }: Choice): string =>
  folder.isRoot ? command : `cd ${shellQuote(relative(folder.project.root, folder.path))} && ${command}`;
