import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readText } from '../files/read.js';
import { writeWhole } from '../files/whole.js';
import type { Project } from '../project/project.js';
import { confined } from './confined.js';

export const IGNORED = `# These change with every task. In git they would get in the way of a stash, a switch or a rebase.
# To share them, remove these lines, and the copy that wogi keeps in state/.gitignore.
state/*.json
state/request-log.md
state/feedback-patterns.md
backups/
`;

/**
 * `.workflow/.gitignore` is gone on a commit from before the workflow, where `git add -A` would take the queue away. So
 * its rules are copied to a file that ignores itself, and is there on every commit.
 */
export function keepStateIgnored(project: Project): void {
  const stateFolder = join(project.root, '.workflow/state');
  const copy = join(stateFolder, '.gitignore');
  const rules = existsSync(copy) ? undefined : readText(join(stateFolder, '../.gitignore'))?.match(/(?<=^state)\/.+/gm);
  if (!rules) return;
  mkdirSync(dirname(confined(project, copy)), { recursive: true });
  writeWhole(copy, ['# A copy of the rules in ../.gitignore.', '/.gitignore', ...rules, ''].join('\n'));
}
