import { isUtf8 } from 'node:buffer';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, UserError } from '../errors.js';
import type { Project } from '../project/locate.js';
import { shortHash } from '../text/hash.js';
import { lock } from './lock.js';
import { isWithin, realPath } from './paths.js';
import { makePrivateFolder } from './stored.js';
import { readText } from './text.js';
import { writeWhole } from './whole.js';

const markPath = ({ stateDir }: Project, path: string): string => join(stateDir, 'written', shortHash(path));

/** A cloned project can bring links, and none of them may lead a write out of it. */
export function confined({ workTree }: Pick<Project, 'workTree'>, path: string): string {
  const target = realPath(path);
  if (isWithin(target, workTree) && !isWithin(target, join(workTree, '.git'))) return path;
  throw new UserError(
    `${path} leads out of the project, to ${target}. wogi does not write there; replace the link.`,
    1,
  );
}

/** Changes a file that several processes write: under a lock, atomically, and marked as wogi's own work. */
export function updateFile(project: Project, path: string, change: (text: string | undefined) => string): void {
  if (isWithin(path, project.stateHome)) makePrivateFolder(dirname(path));
  else mkdirSync(dirname(confined(project, path)), { recursive: true });
  ignoreLiveState(project, path);
  const release = lock(project, path);
  try {
    const before = readText(path);
    const text = change(before);
    if (text === before) return;
    makePrivateFolder(dirname(markPath(project, path)));
    const bytes = before === undefined ? undefined : readFileSync(path);
    // A legacy code page is only guessed at, so its bytes are kept beside the UTF-8 that replaces them.
    if (bytes && !isUtf8(bytes)) writeWhole(confined(project, `${path}.before-utf8`), bytes);
    writeFileSync(markPath(project, path), shortHash(text));
    writeWhole(path, bytes?.includes('\r\n') ? text.replace(/\r?\n/g, '\r\n') : text);
  } finally {
    release();
  }
}

const IGNORED = `# These change with every task. In git they would get in the way of a stash, a switch or a rebase.
# To share them, remove this file.
.gitignore
*.json
request-log.md
feedback-patterns.md
`;

/**
 * The file ignores itself, so it is there on every commit, also on those from before the workflow. Once there is a
 * queue, whether git has it is the person's choice.
 */
function ignoreLiveState(project: Project, path: string): void {
  const folder = join(project.root, '.workflow/state');
  if (dirname(path) === folder && !['ready.json', '.gitignore'].some((name) => existsSync(join(folder, name))))
    writeWhole(confined(project, join(folder, '.gitignore')), IGNORED);
}

/** Whether this is the text that a wogi, any wogi, last wrote to the file. */
export const isOwnWrite = (project: Project, path: string, text: string | undefined): boolean =>
  text !== undefined && attempt(() => readText(markPath(project, path))) === shortHash(text);
