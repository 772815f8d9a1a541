import { basename, dirname, join } from 'node:path';
import { isCacheName } from '../../../gates/effects/caches.js';
import { type Effect, ofKind } from '../../../gates/effects/effect.js';
import { worktreeRecords } from '../../../gates/effects/worktrees.js';
import { isDisposableName } from '../../../gates/facts/coverage.js';
import { realDisk } from '../../platform/disk.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

const MAX_WORKTREES = 20;

/** Of the linked worktrees that a call would remove, those that hold nothing which exists nowhere else. */
export async function cleanWorktrees(effects: readonly Effect[]): Promise<string[]> {
  const folders = ofKind(effects, 'delete')
    .filter(({ recursive, moved }) => recursive && !moved)
    .flatMap(({ path }) =>
      /(trees|wt)$/.test(basename(path)) ? [path, ...realDisk.list(path).map((name) => join(path, name))] : path,
    );
  const worktrees = folders.flatMap((folder) => {
    const records = worktreeRecords(folder, realDisk);
    return records ? { folder, records } : [];
  });

  const clean: string[] = [];
  for (const { folder, records } of worktrees.slice(0, MAX_WORKTREES)) {
    // Where git cannot tell, the gate asks, as it does for any folder that no checkpoint covers.
    if (await isClean(folder, records).catch(() => false)) clean.push(folder);
  }
  return clean;
}

async function isClean(cwd: string, records: string): Promise<boolean> {
  // Its submodules' own commits are kept there.
  if (realDisk.kind(join(records, 'modules'))) return false;
  const [status, keepers] = await Promise.all([
    git(['status', '--porcelain', '-z', '--untracked-files=normal', '--ignored=matching'], { cwd }),
    git(['for-each-ref', '--count=1', '--contains=HEAD', 'refs/heads', 'refs/remotes', 'refs/tags'], { cwd }),
  ]);

  const main = dirname(dirname(dirname(records)));
  const isCopy = (name: string): boolean => {
    const text = realDisk.text(join(cwd, name));
    return text !== undefined && text === realDisk.text(join(main, name));
  };
  const isReplaceable = (name: string): boolean =>
    name.split('/').some((part) => isDisposableName(part) || isCacheName(part)) || isCopy(name);
  return (
    keepers !== '' &&
    nulSeparated(fromBytes(status)).every((entry) => entry.startsWith('!! ') && isReplaceable(entry.slice(3)))
  );
}
