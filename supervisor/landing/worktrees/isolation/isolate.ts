import { existsSync } from 'node:fs';
import { cp, mkdir, rm, symlink } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { errorCode } from '../../../../state/errors.js';
import type { Project } from '../../../../state/project/project.js';
import { git } from '../../../platform/git/run.js';
import type { GitFolders } from './git-folders.js';
import { baselineOf, gitFoldersOf, isIsolated, linkedGitDir, useGitFolder } from './git-folders.js';
import { dropPrunedRefs, exportRefs, hasBaseline, importBranches, recordBaseline } from './refs.js';
import { completeConfig, copyConfig, copyHooks } from './settings.js';

/** Loose refs come before packed ones, so that a ref which is being packed is not missed. */
const COPIED_ONCE = ['HEAD', 'refs', 'packed-refs', 'reftable', 'info'];

/**
 * Gives a worktree a stash, branches, tags, remotes, config and hooks of its own, which begin as the person's. Objects
 * stay shared, so a commit is known on both sides. Idempotent: on a worktree that is isolated already, it shows the
 * person's repository the task's branch, and sets the config and the hooks back to the person's.
 */
export async function isolate(tree: Worktree): Promise<void> {
  const folders = gitFoldersOf(tree);
  const isNew = !hasBaseline(folders);
  if (isNew) {
    useGitFolder(tree.path, undefined);
    await createOwnFolder(folders);
  } else if (isIsolated(folders)) await exportRefs(tree, folders);

  await linkShared(folders);
  await copyIfThere(join(folders.shared, 'shallow'), join(folders.own, 'shallow'));
  await copyHooks(folders);
  copyConfig(folders);
  useGitFolder(tree.path, folders.own);
  await completeConfig(tree, folders);

  if (isNew) {
    await git(['update-ref', '-d', 'refs/stash'], { cwd: tree.path });
    await recordBaseline(tree, folders);
  } else {
    await importBranches(tree, folders);
    await dropPrunedRefs(tree, folders);
  }
}

/** Makes it an ordinary worktree again, as a person expects to find it. What the worker had of its own waits for its return. */
export async function endIsolation(tree: Worktree): Promise<void> {
  if (!linkedGitDir(tree.path)) return;

  const folders = gitFoldersOf(tree);
  if (isIsolated(folders) && hasBaseline(folders)) await exportRefs(tree, folders);
  useGitFolder(tree.path, undefined);
}

/**
 * Claude's sandbox lets any command write in the person's git folder, except to the config and hooks that it knows of, and
 * takes away links that appear there. So under it a worker's own folder is elsewhere, and is opened to that worker alone.
 */
export const sandboxedGitFolder = ({ worktrees }: Project, branch: string): string =>
  join(worktrees, '../../git', basename(worktrees), basename(branch));

/** For a worktree that was made before the sandbox was turned on. `save` records the new place. */
export async function moveOwnFolder(tree: Worktree, to: string, save: () => void): Promise<void> {
  await endIsolation(tree);
  const folders = gitFoldersOf(tree);
  await rm(to, { recursive: true, force: true });
  if (hasBaseline(folders)) {
    await cp(folders.own, to, { recursive: true, verbatimSymlinks: true });
    await cp(baselineOf(folders.own), baselineOf(to));
  }
  save();
  await removeOwnFolder(folders.own);
}

export async function removeOwnFolder(own: string): Promise<void> {
  for (const path of [baselineOf(own), own]) await rm(path, { recursive: true, force: true });
}

async function createOwnFolder({ shared, own }: GitFolders): Promise<void> {
  await removeOwnFolder(own);
  await mkdir(own, { recursive: true });
  for (const name of COPIED_ONCE) await copyIfThere(join(shared, name), join(own, name));
}

/** Git looks for the objects, and for the worktree itself, in the folder that it uses. */
async function linkShared({ gitDir, shared, own }: GitFolders): Promise<void> {
  for (const name of ['objects', join('worktrees', basename(gitDir))]) {
    const link = join(own, name);
    await mkdir(dirname(link), { recursive: true });
    await rm(link, { recursive: true, force: true });
    await symlink(relative(dirname(link), join(shared, name)), link);
  }
}

/** The person's git may be at work there. Its locks are left out, and a file that goes meanwhile means another try. */
async function copyIfThere(from: string, to: string, triesLeft = 3): Promise<void> {
  if (!existsSync(from)) return;
  try {
    await cp(from, to, { recursive: true, dereference: true, filter: (path) => !path.endsWith('.lock') });
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' || triesLeft === 0) throw error;
    await copyIfThere(from, to, triesLeft - 1);
  }
}
