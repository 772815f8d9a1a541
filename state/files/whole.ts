import { chmodSync, chownSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { attempt } from '../errors.js';
import { realPath } from './real-path.js';
/**
 * Replaces a file in one step, or leaves it as it was. write-file-atomic will not do: it takes a short write, which is
 * how a disk fills up, for a whole one. This does not wait for the disk, so a power cut can lose the new contents.
 */
export function writeWhole(path: string, data: string | Buffer, { mode = 0o666 } = {}): void {
  const temporary = temporaryFor(path);
  try {
    rmSync(temporary, { force: true });
    writeFileSync(temporary, data, { mode, flag: 'wx' });
    moveIntoPlace(temporary, path);
  } catch (error) {
    throw cleanUp(temporary, path, error);
  }
}

/** The same, with the contents on the disk first. Nothing else runs between `beforeReplacing` and the replacement. */
export async function writeDurably(path: string, data: string | Buffer, beforeReplacing?: () => void): Promise<void> {
  const temporary = temporaryFor(path);
  try {
    rmSync(temporary, { force: true });
    await writeFile(temporary, data, { flag: 'wx', flush: true });
    beforeReplacing?.();
    moveIntoPlace(temporary, path);
  } catch (error) {
    throw cleanUp(temporary, path, error);
  }
}

const temporaryFor = (path: string): string => `${realPath(path)}.${process.pid}.tmp`;

function moveIntoPlace(temporary: string, path: string): void {
  const target = realPath(path);
  const old = statSync(target, { throwIfNoEntry: false });
  if (old) {
    chmodSync(temporary, old.mode);
    attempt(() => chownSync(temporary, old.uid, old.gid));
  }
  renameSync(temporary, target);
}

/** Returns the error, which then names the file and not its temporary copy. */
function cleanUp(temporary: string, path: string, error: unknown): object {
  attempt(() => rmSync(temporary));
  return Object.assign(error ?? {}, { path });
}
