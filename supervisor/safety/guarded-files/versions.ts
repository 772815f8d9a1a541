import { lstatSync, readFileSync, readlinkSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import { signature } from '../../../state/files/signature.js';
import { toBytes } from '../../platform/git/run.js';
import type { Checkpointer } from '../checkpoints/checkpointer.js';
import type { Entry } from '../checkpoints/records.js';
import { WorkTree } from '../checkpoints/work-tree.js';

/** A guarded file at one moment. */
export interface Version {
  signature: string;
  changedAt: number;
  /** What a reader gets, through any link. Undefined if there is no file to read. */
  bytes: Buffer | undefined;
  mode: number;
  /** Where the path leads, if it is a link. */
  link: string | undefined;
}

export function readVersion(path: string): Version {
  const stats = attempt(() => statSync(path, { throwIfNoEntry: false }));
  const own = attempt(() => lstatSync(path, { throwIfNoEntry: false }));
  // Moving a folder into place, or a link, brings an old file with its old times.
  const folder = stats && attempt(() => lstatSync(dirname(path)));
  return {
    signature: signature(stats),
    changedAt: Math.max(
      stats?.ctimeMs ?? 0,
      own?.ctimeMs ?? 0,
      folder && folder.ctimeMs > folder.mtimeMs ? folder.ctimeMs : 0,
    ),
    bytes: stats?.isFile() ? attempt(() => readFileSync(path)) : undefined,
    mode: (stats?.mode ?? 0o644) & 0o7777,
    link: own?.isSymbolicLink() ? readlinkSync(path) : undefined,
  };
}

/** Restores a file. The version that it replaces is recorded first; the id of that checkpoint is returned. */
export function putBack(
  checkpointer: Checkpointer,
  workTree: string,
  path: string,
  wanted: Version,
  other: Version,
  call: string,
): string {
  const entry = join(realPath(dirname(path)), basename(path));
  // A link that was there is the person's and stays. One that the command made is removed, not written through.
  const target = wanted.link !== undefined && wanted.link === other.link ? realPath(entry) : entry;
  const root = isWithin(target, workTree) ? workTree : '/';
  const name = toBytes(relative(root, target));
  const stored = ({ bytes, mode }: Version): Entry | undefined =>
    bytes && { type: 'file', mode, blob: checkpointer.history.shadow.writeBlob(bytes) };
  const after = stored(wanted);
  const { id } = checkpointer.recordPutBack(call, root, [{ path: name, before: stored(other), after }]);
  if (lstatSync(target, { throwIfNoEntry: false })?.isDirectory()) renameSync(target, `${target}.${id}`);
  if (after) new WorkTree(root).put(name, after, wanted.bytes);
  else rmSync(target, { force: true });
  return id;
}
