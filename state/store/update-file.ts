import { isUtf8 } from 'node:buffer';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../errors.js';
import { isWithin } from '../files/paths.js';
import { readText } from '../files/read.js';
import { writeWhole } from '../files/whole.js';
import type { Project } from '../project/project.js';
import { shortHash } from '../text/hash.js';
import { confined } from './confined.js';
import { keepStateIgnored } from './ignore.js';
import { lock } from './lock.js';
import { makePrivateFolder } from './own-records.js';

const markPath = ({ stateDir }: Project, path: string): string => join(stateDir, 'written', shortHash(path));

/** Changes a file that several processes write: under a lock, atomically, and marked as wogi's own work. */
export function updateFile(project: Project, path: string, change: (text: string | undefined) => string): void {
  if (isWithin(path, project.stateHome)) makePrivateFolder(dirname(path));
  else mkdirSync(dirname(confined(project, path)), { recursive: true });
  if (dirname(path) === join(project.root, '.workflow/state')) keepStateIgnored(project);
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

/** Whether this is the text that a wogi, any wogi, last wrote to the file. */
export const isOwnWrite = (project: Project, path: string, text: string | undefined): boolean =>
  text !== undefined && attempt(() => readText(markPath(project, path))) === shortHash(text);
