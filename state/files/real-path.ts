import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../errors.js';

const MAX_LINKS = 40;

/** Resolves links, also where the end of the path, or a link's target, does not exist yet. */
export function realPath(path: string, linksLeft: number = MAX_LINKS): string {
  // Looking first is far cheaper than the error for a path that is not there.
  const stats = attempt(() => lstatSync(path, { throwIfNoEntry: false }));
  const real = stats && attempt(() => realpathSync.native(path));
  if (real !== undefined || path === dirname(path)) return real ?? path;
  const folder = realPath(dirname(path), linksLeft);
  const entry = join(folder, basename(path));
  const target = stats?.isSymbolicLink() && linksLeft > 0 ? attempt(() => readlinkSync(entry)) : undefined;
  return target === undefined ? entry : realPath(resolve(folder, target), linksLeft - 1);
}
