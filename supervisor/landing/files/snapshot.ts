import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import type { Contents } from '../../../state/tasks/completion.js';
import { randomHex } from '../../../state/text/random.js';
import { headOf, identity, onPaths, repoGit } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated, toBytes } from '../../platform/git/run.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';

/** Makes a commit on top of HEAD that is on no branch. `fill` stages it in a scratch index, so the person's is not touched. */
export async function commitOffBranch(
  project: Project,
  message: string,
  fill: (env: { GIT_INDEX_FILE: string }, head: string | undefined) => Promise<unknown>,
): Promise<{ base: string | undefined; commit: string }> {
  const [base, author] = await Promise.all([headOf(project), identity(project)]);
  const tree = await withScratchIndex(project, async (env) => {
    await fill(env, base);
    return repoGit(project, ['write-tree'], { env });
  });
  const args = ['commit-tree', '--no-gpg-sign', tree, ...(base ? ['-p', base] : [])];
  return { base, commit: await repoGit(project, args, { env: author, input: toBytes(message) }) };
}

/** HEAD with these files as they are on disk. */
export async function snapshotFiles(project: Project, paths: string[], message = 'As checked'): Promise<Contents> {
  const made = await commitOffBranch(project, message, async (env, head) => {
    if (head) await repoGit(project, ['read-tree', head], { env });

    // Git will not look for a file whose folder has become a link, so those that are gone are removed first.
    const tree = new WorkTree(project.workTree);
    const isGone = (path: string): boolean => tree.isBlocked(path) || !tree.stat(path);
    const update = (flags: string[], some: string[]): Promise<unknown> | undefined =>
      some.length > 0
        ? repoGit(project, ['update-index', ...flags, '-z', '--stdin'], { env, input: some.join('\0') })
        : undefined;
    await update(['--force-remove'], paths.map(toBytes).filter(isGone));
    await update(
      ['--add', '--remove', '--replace'],
      paths.map(toBytes).filter((path) => !isGone(path)),
    );
  });
  return { ...made, paths };
}

/** The files in which two commits differ, or that one commit changes, from the work tree's top. */
export async function differences(cwd: string, ...commits: [string] | [string, string]): Promise<string[]> {
  const args = ['diff-tree', '-r', '--root', '--no-commit-id', '--name-only', '--no-renames', '-z', ...commits];
  return nulSeparated(fromBytes(await git(args, { cwd })));
}

export const parentCommit = async (project: Project, commit: string): Promise<string | undefined> =>
  (await repoGit(project, ['rev-parse', '-q', '--verify', `${commit}^`], { accept: [1] })) || undefined;

/** Takes files out of the newest commit, and leaves them as they are on disk and in the index. Returns the commit as it is then. */
export async function amendWithout(project: Project, commit: string, paths: string[]): Promise<string> {
  if (paths.length === 0) return commit;

  const parent = await parentCommit(project, commit);
  await withScratchIndex(project, async (env) => {
    await repoGit(project, ['read-tree', commit], { env });
    const before = parent ?? (await repoGit(project, ['mktree'], { input: '' }));
    await onPaths(project, ['reset', '-q', before], paths, { env, accept: [1] });
    await repoGit(project, ['commit', '-q', '--amend', '--no-edit', '--allow-empty'], {
      env: { ...env, ...(await identity(project)) },
    });
  });
  return repoGit(project, ['rev-parse', 'HEAD']);
}

async function withScratchIndex<T>(
  project: Project,
  work: (env: { GIT_INDEX_FILE: string }) => Promise<T>,
): Promise<T> {
  const env = { GIT_INDEX_FILE: join(project.stateDir, `scratch-${randomHex(4)}.index`) };
  makePrivateFolder(project.stateDir);
  try {
    return await work(env);
  } finally {
    rmSync(env.GIT_INDEX_FILE, { force: true });
  }
}
