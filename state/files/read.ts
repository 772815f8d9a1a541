import { readFileSync, statSync } from 'node:fs';
import { messageOf, unlessMissing } from '../errors.js';
import { decodeText, refuseConflict, UnreadableFile } from './text.js';

const MAX_FILE_BYTES = 32 * 2 ** 20;

/** Reads a file that people or models write, in whatever encoding they saved it. Undefined means no such file. */
export function readText(path: string): string | undefined {
  try {
    return unlessMissing(() => {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats) return undefined;
      // Reading a named pipe would hang the supervisor.
      if (!stats.isFile()) throw new Error('this is not an ordinary file');
      if (stats.size > MAX_FILE_BYTES) throw new Error(`the file is over ${MAX_FILE_BYTES / 2 ** 20} MB`);
      return decodeText(readFileSync(path));
    });
  } catch (error) {
    throw new UnreadableFile(path, messageOf(error).replace(`${path}: `, ''));
  }
}

/** Reads Markdown that wogi draws facts from. In a conflict, both sides would count. */
export function readProse(path: string): string | undefined {
  const text = readText(path);
  if (text) refuseConflict(path, text);
  return text;
}
