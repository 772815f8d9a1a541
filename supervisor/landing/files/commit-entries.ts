import type { Project } from '../../../state/project/project.js';
import { repoGit } from '../../platform/git/repository.js';
import type { Entries } from '../git/entries.js';
import { entriesIn, pick, stage, stagedEntries, writeEntries } from '../git/entries.js';
import type { CommitOptions } from '../git/run-commit.js';
import { runCommit } from '../git/run-commit.js';
import { resetScratchIndex, withScratchIndex } from '../git/scratch-index.js';
import { parentCommit } from './snapshot.js';

/**
 * Commits `base` with these entries, and nothing else that is staged. `git commit --only` would read the files from the
 * disk again, and so could neither stop tracking one nor set its mode.
 */
export function commitEntries(
  project: Project,
  base: string | undefined,
  entries: Entries,
  args: string[],
  hooks?: CommitOptions['hooks'],
): Promise<void> {
  return withScratchIndex(project, async (env) => {
    await resetScratchIndex(project, base, env);
    await writeEntries(project, entries, env);
    await runCommit(project, args, { env, hooks });
  });
}

/** Takes files out of the newest commit, and leaves them as they are on disk and in the index. Returns the commit as it is then. */
export async function amendWithout(project: Project, commit: string, paths: string[]): Promise<string> {
  if (paths.length === 0) return commit;

  const before = await entriesIn(project, await parentCommit(project, commit));
  await commitEntries(project, commit, pick(before, paths), ['--amend', '--no-edit']);
  return repoGit(project, ['rev-parse', 'HEAD']);
}

/** Takes the newest commit off the branch. Returns its parent. */
export async function withdraw(project: Project, commit: string): Promise<string | undefined> {
  const parent = await parentCommit(project, commit);
  const target = parent ? ['HEAD', parent, commit] : ['-d', 'HEAD', commit];
  await repoGit(project, ['update-ref', '-m', 'wogi: to be checked again', ...target]);
  return parent;
}

/** A hook that makes a commit does so from the scratch index. What the person has staged in those files since stays. */
export async function catchUpIndex(project: Project, head: string, paths: string[], before: Entries): Promise<void> {
  const [committed, staged] = await Promise.all([entriesIn(project, head), stagedEntries(project)]);
  const behind = paths.filter((path) => staged.has(path) && staged.get(path)?.id === before.get(path)?.id);
  await stage(project, pick(committed, behind));
}
