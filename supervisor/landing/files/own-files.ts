import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { attempt } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { headOf, repoGit } from '../../platform/git/repository.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import { entriesIn } from '../git/entries.js';

export type Left = Completion['left'];

/** A task names a file from the project's root, and git from the work tree's top. */
export const pathOf = ({ root, workTree }: Project, name: string): string => relative(workTree, join(root, name));
export const nameOf = ({ root, workTree }: Project, path: string): string => relative(root, join(workTree, path));

/** Of the uncommitted files that a task's calls changed, those that held nobody else's changes when it began. */
export async function ownFiles(
  project: Project,
  shadow: Shadow,
  { changed, modes, base }: Pick<Progress, 'changed' | 'modes' | 'base'>,
  dirty: { has(path: string): boolean },
): Promise<{ own: { name: string; path: string }[]; left: Left }> {
  const unedited = modes.map(
    (name) => [name, { before: attempt(() => shadow.writeBlob(readFileSync(join(project.root, name)))) }] as const,
  );
  const files = Object.entries({ ...Object.fromEntries(unedited), ...changed })
    .map(([name, { before }]) => ({ name, before, path: pathOf(project, name) }))
    .filter(({ path }) => dirty.has(path));
  const commits = files.length > 0 ? [...new Set([await headOf(project), base])].filter((id) => id !== undefined) : [];
  // The commit that the task began on may have been rewritten and pruned since.
  const trees = await Promise.all(commits.map((commit) => entriesIn(project, commit, { accept: [128] })));
  const own: typeof files = [];
  for (const file of files) {
    const committed = trees.length > 0 ? trees.map((tree) => tree.get(file.path)?.id) : [undefined];
    if (
      committed.includes(file.before) ||
      (committed.some(Boolean) && committed.includes(await asGitStores(project, shadow, file)))
    )
      own.push(file);
  }
  const left = files.filter((file) => !own.includes(file));
  return { own, left: left.map(({ name }) => ({ path: name, why: 'it had uncommitted changes before the task' })) };
}

/** A checkpoint holds the bytes on disk. The repository may convert line endings, or use another hash. */
export async function asGitStores(
  project: Project,
  shadow: Shadow,
  { path, before }: { path: string; before?: string },
): Promise<string> {
  if (!before || !shadow.hasObject(before)) return '';
  const input = shadow.readBlob(before).toString('latin1');
  return (await repoGit(project, ['hash-object', '--stdin', `--path=${path}`], { input })).trim();
}
