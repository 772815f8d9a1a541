import { chmodSync, chownSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { attempt } from '../errors.js';
import { realPath } from './real-path.js';

/**
 * Replaces a file at a stroke, or leaves it as it was. write-file-atomic will not do: it takes a short write, which is
 * how a disk fills up, for a whole one.
 */
export function writeWhole(path: string, data: string | Buffer, { mode = 0o666, flush = true } = {}): void {
  const target = realPath(path);
  const temporary = `${target}.${process.pid}.tmp`;
  const old = statSync(target, { throwIfNoEntry: false });
  try {
    rmSync(temporary, { force: true });
    writeFileSync(temporary, data, { mode, flush, flag: 'wx' });
    if (old) chmodSync(temporary, old.mode);
    if (old) attempt(() => chownSync(temporary, old.uid, old.gid));
    renameSync(temporary, target);
  } catch (error) {
    attempt(() => rmSync(temporary));
    throw Object.assign(error ?? {}, { path });
  }
}
