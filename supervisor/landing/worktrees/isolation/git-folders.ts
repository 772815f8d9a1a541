import { existsSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { UserError } from '../../../../state/errors.js';
import { realPath } from '../../../../state/files/real-path.js';
import { writeWhole } from '../../../../state/files/whole.js';
import { realDisk } from '../../../platform/disk.js';

/** Git finds a worktree's refs, config and hooks in the folder that this file names. */
const POINTER = 'commondir';
const SHARED = '../..';

export interface GitFolders {
  /** The worktree's HEAD and index. */
  gitDir: string;
  /** The person's refs, config, hooks and objects. */
  shared: string;
  /** The worker's copies of those, less the objects. */
  own: string;
}

/** Undefined unless the folder is a linked worktree that its repository still knows. */
export function linkedGitDir(workTree: string): string | undefined {
  const named = /^gitdir: (.*)/.exec(realDisk.text(join(workTree, '.git')) ?? '')?.[1];
  const gitDir = named && resolve(workTree, named);
  return gitDir && existsSync(join(gitDir, POINTER)) ? gitDir : undefined;
}

/** It is in the person's git folder where that can be, since their git fails on a worktree that points out of its sight. */
export const ownFolder = (shared: string, { branch, gitFolder }: Worktree): string =>
  gitFolder ?? join(shared, 'wogi', basename(branch));

/** The refs that the worker was given. It is written last, and so also shows that the folder is whole. */
export const baselineOf = (own: string): string => `${own}.baseline`;

export function gitFoldersOf(tree: Worktree): GitFolders {
  const gitDir = linkedGitDir(tree.path);
  if (!gitDir) throw new UserError(`${tree.path} is no longer a worktree of your repository.`);

  const shared = realPath(resolve(gitDir, SHARED));
  return { gitDir, shared, own: ownFolder(shared, tree) };
}

export const isIsolated = ({ gitDir }: GitFolders): boolean => realDisk.text(join(gitDir, POINTER))?.trim() !== SHARED;

/** Says whose refs, config and hooks git uses in a worktree from now on: those in `own`, or else the person's. */
export function useGitFolder(workTree: string, own: string | undefined): void {
  const gitDir = linkedGitDir(workTree);
  if (gitDir) writeWhole(join(gitDir, POINTER), `${own ? relative(realPath(gitDir), realPath(own)) : SHARED}\n`);
}
