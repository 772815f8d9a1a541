import type { Project } from '../../../state/project/project.js';
import type { Contents } from '../../../state/tasks/completion.js';
import { headOf, identity, repoGit } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated, toBytes } from '../../platform/git/run.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';
import type { IndexFile } from '../git/entries.js';
import { entriesIn, updateIndex } from '../git/entries.js';
import { resetScratchIndex, withScratchIndex } from '../git/scratch-index.js';

/** What a commit is to have that git would not read from the disk. */
export interface IndexEdits {
  /** Files that git is to stop tracking, although they are there. */
  removed: string[];
  executable: Map<string, boolean>;
}

/** Makes a commit on top of HEAD that is on no branch. `fill` stages it in a copy of the index, so the person's is not touched. */
export async function commitOffBranch(
  project: Project,
  message: string,
  fill: (env: IndexFile, head: string | undefined) => Promise<unknown>,
): Promise<{ base: string | undefined; commit: string }> {
  const [base, author] = await Promise.all([headOf(project), identity(project)]);
  const tree = await withScratchIndex(project, async (env) => {
    await fill(env, base);
    return repoGit(project, ['write-tree', '--missing-ok'], { env });
  });
  const args = ['commit-tree', '--no-gpg-sign', tree, ...(base ? ['-p', base] : [])];
  return { base, commit: await repoGit(project, args, { env: author, input: toBytes(message) }) };
}

/** HEAD with these files as they are on disk. */
export async function snapshotFiles(
  project: Project,
  paths: string[],
  { message = 'As checked', edits }: { message?: string; edits?: IndexEdits } = {},
): Promise<Contents> {
  const made = await commitOffBranch(project, message, async (env, head) => {
    await resetScratchIndex(project, head, env);

    // Git will not look for a file whose folder has become a link, so those that are gone are removed first.
    const tree = new WorkTree(project.workTree);
    const gone = new Set([...paths.filter((path) => !isFileOrSubmodule(tree, path)), ...(edits?.removed ?? [])]);
    const present = paths.filter((path) => !gone.has(path));
    await updateIndex(project, ['--force-remove', '--stdin'], [...gone], env);
    await updateIndex(project, ['--add', '--remove', '--replace', '--stdin'], present, env);
    if (edits) await setModes(project, edits, env);
  });
  return { ...made, paths };
}

export async function setModes(project: Project, { executable }: IndexEdits, env?: IndexFile): Promise<void> {
  for (const isExecutable of [true, false]) {
    const paths = [...executable.keys()].filter((path) => executable.get(path) === isExecutable);
    await updateIndex(project, ['--add', `--chmod=${isExecutable ? '+' : '-'}x`, '--stdin'], paths, env);
  }
}

/** The files that a snapshot holds, and whose contents on disk are now other. */
export async function changedOnDisk(project: Project, { commit, paths }: Contents): Promise<string[]> {
  const saved = await entriesIn(project, commit);
  const held = paths.filter((path) => saved.has(path));
  const now = await entriesIn(project, (await snapshotFiles(project, held)).commit);
  return held.filter((path) => now.get(path)?.id !== saved.get(path)?.id);
}

/** The files in which two commits differ, or that one commit changes, from the work tree's top. */
export async function differences(cwd: string, ...commits: [string] | [string, string]): Promise<string[]> {
  const form = ['--root', '--no-commit-id', '--name-only', '--no-renames', '--ignore-submodules=none', '-z'];
  return nulSeparated(fromBytes(await git(['diff-tree', '-r', ...form, ...commits], { cwd })));
}

export const parentCommit = async (project: Project, commit: string): Promise<string | undefined> =>
  (await repoGit(project, ['rev-parse', '-q', '--verify', `${commit}^`], { accept: [1] })) || undefined;

/** Whether git can take the path from the disk as one entry. */
export function isFileOrSubmodule(tree: WorkTree, path: string): boolean {
  const bytes = toBytes(path);
  const stats = tree.isBlocked(bytes) ? undefined : tree.stat(bytes);
  return stats !== undefined && (!stats.isDirectory() || tree.stat(`${bytes}/.git`) !== undefined);
}
