import { isUtf8 } from 'node:buffer';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { applyEdits, type JSONPath, modify } from 'jsonc-parser';
import writeFileAtomic from 'write-file-atomic';
import type { Project } from '../project/locate.js';
import { shortHash } from '../text/hash.js';
import { lock } from './lock.js';
import { attempt } from './paths.js';
import { makePrivateFolder } from './stored.js';
import { readText } from './text.js';

const markPath = ({ stateDir }: Project, path: string): string => join(stateDir, 'written', shortHash(path));

/** Changes a file that several processes write: under a lock, atomically, and marked as wogi's own work. */
export function updateFile(project: Project, path: string, change: (text: string | undefined) => string): void {
  if (path.startsWith(project.stateHome)) makePrivateFolder(dirname(path));
  else mkdirSync(dirname(path), { recursive: true });
  const release = lock(project, path);
  try {
    const before = readText(path);
    const text = change(before);
    if (text === before) return;
    makePrivateFolder(dirname(markPath(project, path)));
    writeFileSync(markPath(project, path), shortHash(text));
    // A legacy code page is only guessed at, so its bytes are kept beside the UTF-8 that replaces them.
    if (before !== undefined && !isUtf8(readFileSync(path))) copyFileSync(path, `${path}.before-utf8`);
    writeFileAtomic.sync(path, text);
  } finally {
    release();
  }
}

/** Whether this is the text that a wogi, any wogi, last wrote to the file. */
export const isOwnWrite = (project: Project, path: string, text: string | undefined): boolean =>
  text !== undefined && attempt(() => readText(markPath(project, path))) === shortHash(text);

/** Sets, inserts or, with an undefined value, removes one value. Comments and all else in the text stay. */
export const editJson = (text: string, path: JSONPath, value: unknown, isInsertion = false): string =>
  applyEdits(
    text,
    modify(text, path, value, { isArrayInsertion: isInsertion, formattingOptions: { insertSpaces: true, tabSize: 2 } }),
  );
