import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import type { Contents } from '../../../state/tasks/completion.js';
import { randomHex } from '../../../state/text/random.js';
import { headOf, identity, repoGit } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated, toBytes } from '../../platform/git/run.js';

/** Makes a commit on top of HEAD that is on no branch. `fill` stages it in a scratch index, so the person's is not touched. */
export async function commitOffBranch(
  project: Project,
  message: string,
  fill: (env: { GIT_INDEX_FILE: string }, head: string | undefined) => Promise<unknown>,
): Promise<{ base: string | undefined; commit: string }> {
  makePrivateFolder(project.stateDir);
  const index = { GIT_INDEX_FILE: join(project.stateDir, `scratch-${randomHex(4)}.index`) };
  const [base, author] = await Promise.all([headOf(project), identity(project)]);
  try {
    await fill(index, base);
    const tree = await repoGit(project, ['write-tree'], { env: index });
    const args = ['commit-tree', '--no-gpg-sign', tree, ...(base ? ['-p', base] : [])];
    return { base, commit: await repoGit(project, args, { env: author, input: toBytes(message) }) };
  } finally {
    rmSync(index.GIT_INDEX_FILE, { force: true });
  }
}

/** HEAD with these files as they are on disk. */
export async function snapshotFiles(project: Project, paths: string[], message = 'As checked'): Promise<Contents> {
  const made = await commitOffBranch(project, message, async (env, head) => {
    if (head) await repoGit(project, ['read-tree', head], { env });
    const args = ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'];
    await repoGit(project, args, { env, input: toBytes(paths.join('\0')) });
  });
  return { ...made, paths };
}

/** The files in which two commits differ, from the work tree's top. */
export const differences = async (cwd: string, one: string, other: string): Promise<string[]> =>
  nulSeparated(fromBytes(await git(['diff-tree', '-r', '--name-only', '--no-renames', '-z', one, other], { cwd })));
