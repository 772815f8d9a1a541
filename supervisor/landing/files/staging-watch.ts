import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { headOf, repoGit } from '../../platform/git/repository.js';
import { fromBytes, nulSeparated } from '../../platform/git/run.js';
import type { Entries } from '../git/entries.js';
import { MODES, stagedEntries } from '../git/entries.js';

/** What a git command can change without changing a file that checkpoints count. */
export interface Staging {
  staged: Entries;
  /** The commit that each submodule is on. */
  submodules: Map<string, string | undefined>;
}

export async function readStaging(project: Project): Promise<Staging> {
  const [staged, submodules] = await Promise.all([stagedEntries(project), submoduleHeads(project)]);
  return { staged, submodules };
}

/** What a call has staged or moved. `git stash pop` and the like stage what is not the task's. */
export function stagedBetween(before: Staging, after: Staging, hasMovedTree: boolean): string[] {
  const moved = [...after.submodules].flatMap(([path, commit]) => (commit === before.submodules.get(path) ? [] : path));
  // `git add -A` stages a repository that is no submodule as if it were one.
  const staged = [...after.staged].flatMap(([path, entry]) =>
    before.staged.has(path) || entry?.mode === MODES.submodule ? [] : path,
  );
  return [...moved, ...(hasMovedTree ? [] : staged)];
}

async function submoduleHeads(project: Project): Promise<Staging['submodules']> {
  const heads: Staging['submodules'] = new Map();
  if (!existsSync(join(project.workTree, '.gitmodules'))) return heads;

  const args = ['config', '-z', '--file=.gitmodules', '--get-regexp', '^submodule\\..*\\.path$'];
  for (const row of nulSeparated(fromBytes(await repoGit(project, args, { accept: [1, 128] })))) {
    const path = row.slice(row.indexOf('\n') + 1);
    const workTree = join(project.workTree, path);
    if (existsSync(join(workTree, '.git'))) heads.set(path, await headOf({ ...project, workTree }));
  }
  return heads;
}
