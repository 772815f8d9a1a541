import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { wasPlaceholder } from '../sandbox-placeholders.js';
import { fromBytes, type GitOptions, git, nulSeparated, toBytes } from './run.js';

export const isRepository = ({ workTree }: Project): boolean => existsSync(join(workTree, '.git'));

/** Git in the person's repository, where a name is never a pattern. */
export const repoGit = ({ workTree }: Project, args: string[], options: Partial<GitOptions> = {}): Promise<string> =>
  git(args, {
    cwd: workTree,
    ...options,
    env: { GIT_LITERAL_PATHSPECS: '1', ...options.env },
  });

/** Runs a command on paths from the work tree's top, however many and whatever they hold. */
export const onPaths = (
  project: Project,
  args: string[],
  paths: string[],
  options: Partial<GitOptions> = {},
): Promise<string> =>
  repoGit(project, [...args, '--pathspec-from-file=-', '--pathspec-file-nul'], {
    ...options,
    input: toBytes(paths.join('\0')),
  });

export const headOf = async (project: Project): Promise<string | undefined> =>
  (await repoGit(project, ['rev-parse', '-q', '--verify', 'HEAD'], { accept: [1] })).trim() || undefined;

/** The paths that differ from HEAD, each with git's two letters for how. */
export async function dirtyPaths(project: Project): Promise<Map<string, string>> {
  const status = await repoGit(project, ['status', '--porcelain', '-z', '--untracked-files=all', '--no-renames']);
  const entries = nulSeparated(fromBytes(status)).map((entry): [string, string] => [entry.slice(3), entry.slice(0, 2)]);
  return new Map(entries.filter(([path, how]) => how !== '??' || !wasPlaceholder(join(project.workTree, path))));
}

/** A container often has no identity configured, and git then refuses to commit. It may have only an author's, by variables. */
export async function identity(project: Project): Promise<Record<string, string>> {
  const standIn = async (role: string): Promise<Record<string, string>> => {
    const known = await repoGit(project, ['var', `GIT_${role}_IDENT`], { accept: [128] });
    return known ? {} : { [`GIT_${role}_NAME`]: 'wogi', [`GIT_${role}_EMAIL`]: 'wogi@localhost' };
  };
  const [author, committer] = await Promise.all([standIn('AUTHOR'), standIn('COMMITTER')]);
  return { ...author, ...committer };
}

export function isMerging(workTree: string): boolean {
  const linked = attempt(() => /^gitdir: (.*)/.exec(readFileSync(join(workTree, '.git'), 'utf8'))?.[1]);
  const gitDir = resolve(workTree, linked ?? '.git');
  return ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'rebase-merge', 'rebase-apply'].some((name) =>
    existsSync(join(gitDir, name)),
  );
}

export const branchOf = async (cwd: string): Promise<string | undefined> =>
  fromBytes(await git(['symbolic-ref', '-q', '--short', 'HEAD'], { cwd, accept: [1] })) || undefined;

/**
 * The flag with which a clone can read a repository that git opens here. The other end of a clone gets no config from
 * variables and goes by another path, so in another user's checkout it would miss the person's `safe.directory`.
 */
export async function cloneSourceFlag(source: string): Promise<string> {
  await openRepository(source);
  return "--upload-pack=git -c 'safe.directory=*' upload-pack";
}

const LOCK_PATIENCE_MS = 3000;

/** An editor's git holds the index for a moment, and git does not wait. Returns the lock, if it outlasts that. */
export async function awaitIndex(project: Project): Promise<string | undefined> {
  const lock = await gitPath(project, 'index.lock');
  for (let waited = 0; existsSync(lock) && waited < LOCK_PATIENCE_MS; waited += 50) await sleep(50);
  return existsSync(lock) ? lock : undefined;
}

/** Whether HEAD is this commit, or descends from it. */
export async function isOnBranch(cwd: string, commit: string): Promise<boolean> {
  const base = await git(['merge-base', commit, 'HEAD'], { cwd, accept: [1, 128] });
  // A commit that is gone has the same exit code as a repository that git cannot open, which must not pass for "no".
  if (!base) await openRepository(cwd);
  return base === commit;
}

/** Fails with git's own error where git cannot use the repository. */
export const openRepository = (cwd: string): Promise<string> => git(['rev-parse', '--git-dir'], { cwd });

/** Where git keeps one of its own files, such as the index. A linked worktree has them elsewhere. */
export const gitPath = async (project: Project, name: string, options?: Partial<GitOptions>): Promise<string> =>
  resolve(project.workTree, fromBytes(await repoGit(project, ['rev-parse', '--git-path', name], options)));
