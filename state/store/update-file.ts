import { isUtf8 } from 'node:buffer';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../errors.js';
import { isWithin } from '../files/paths.js';
import { readText } from '../files/read.js';
import { writeDurably } from '../files/whole.js';
import type { Project } from '../project/project.js';
import { shortHash } from '../text/hash.js';
import { confined } from './confined.js';
import { keepStateIgnored } from './ignore.js';
import { lock } from './lock.js';
import { makePrivateFolder } from './own-records.js';

type Change = (text: string | undefined) => string | Promise<string>;

/** For each file, the last change that this process has asked for and not yet finished. */
const lastChanges = new Map<string, Promise<unknown>>();

/**
 * Changes a file that several processes write: under a lock, atomically, and marked as wogi's own work. The changes of
 * one process are made in the order in which they were asked for.
 */
export function updateFile(project: Project, path: string, change: Change): Promise<void> {
  const result = (lastChanges.get(path) ?? Promise.resolve()).then(() => updateUnderLock(project, path, change));
  const forget = (): void => void (lastChanges.get(path) === settled && lastChanges.delete(path));
  const settled = result.then(forget, forget);
  lastChanges.set(path, settled);
  return result;
}

/** Resolves once no change is under way, so that the process can end without leaving a lock. */
export async function writesFinished(): Promise<void> {
  await Promise.all(lastChanges.values());
}

/** Whether this is the text that a wogi, any wogi, last wrote to the file. */
export const isOwnWrite = (project: Project, path: string, text: string | undefined): boolean =>
  text !== undefined && attempt(() => readText(markPath(project, path))) === shortHash(text);

const markPath = ({ stateDir }: Project, path: string): string => join(stateDir, 'written', shortHash(path));

async function updateUnderLock(project: Project, path: string, change: Change): Promise<void> {
  if (isWithin(path, project.stateHome)) makePrivateFolder(dirname(path));
  else mkdirSync(dirname(confined(project, path)), { recursive: true });
  if (dirname(path) === join(project.root, '.workflow/state')) keepStateIgnored(project);

  const release = await lock(project, path);
  try {
    const before = readText(path);
    const bytes = before === undefined ? undefined : readFileSync(path);
    const text = await change(before);
    if (text === before) return;

    // A legacy code page is only guessed at, so its bytes are kept beside the UTF-8 that replaces them.
    if (bytes && !isUtf8(bytes)) await writeDurably(confined(project, `${path}.before-utf8`), bytes);

    await writeDurably(path, bytes?.includes('\r\n') ? text.replace(/\r?\n/g, '\r\n') : text, () => {
      makePrivateFolder(dirname(markPath(project, path)));
      writeFileSync(markPath(project, path), shortHash(text));
    });
  } finally {
    release();
  }
}
