import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { realPath } from '../../../../state/files/real-path.js';
import { realDisk } from '../../../platform/disk.js';
import { fromBytes, git, nulSeparated } from '../../../platform/git/run.js';
import { mapInSlices } from '../../../platform/slices.js';
import { ignoredAmong } from '../../git/ignored.js';
import { copyAcross } from './copy.js';

export const INCLUDE_FILE = '.worktreeinclude';

/** What wogi gives a worker in its own way, and claude's worktrees, which have copies of the same files. */
export const NOT_BROUGHT_OVER = /(^|\/)(\.workflow|\.claude\/worktrees)(\/|$)/;

/** Copies the ignored files that `.worktreeinclude` lists, as claude does for its worktrees. Those that are there stay as they are. */
export async function bringIncludedFiles({ source, path }: Worktree, signal: AbortSignal): Promise<void> {
  const list = join(source, INCLUDE_FILE);
  if (!existsSync(list)) return;

  const listed = await git(['ls-files', '-z', '--others', '--ignored', `--exclude-from=${list}`], { cwd: source });
  const files = nulSeparated(fromBytes(listed)).filter((name) => !NOT_BROUGHT_OVER.test(name));
  const isMissing = (name: string): boolean => {
    const to = join(path, name);
    return !realDisk.kind(to) && realPath(dirname(to)) === dirname(to);
  };
  const missing = await mapInSlices([...(await listedFolders(source, list)), ...files], (name) =>
    isMissing(name) ? name : [],
  );

  // What the worktree does not ignore would be committed as the task's work.
  await mapInSlices([...(await ignoredAmong(path, missing.flat())).keys()], async (name) => {
    if (isMissing(name) && existsSync(join(source, name)))
      await copyAcross(name.replace(/\/$/, ''), { from: source, to: path }, signal);
  });
}

/** One copy of a folder is far quicker than one of each file in it. */
async function listedFolders(cwd: string, list: string): Promise<string[]> {
  const args = ['ls-files', '-z', '--others', '--ignored', '--directory', `--exclude-from=${list}`];
  const folders = nulSeparated(fromBytes(await git(args, { cwd }))).filter((name) => name.endsWith('/'));
  return folders.filter((name) => !NOT_BROUGHT_OVER.test(name) && !name.endsWith('.claude/'));
}
