import { basename, dirname, join, relative } from 'node:path';
import { isDisposableName } from '../../../gates/facts/coverage.js';
import type { Coverage } from '../../../gates/facts/facts.js';
import type { Project } from '../../../state/project/project.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { dirtyPaths, repoGit } from '../../platform/git/repository.js';
import { fromBytes, nulSeparated, toBytes } from '../../platform/git/run.js';
import { readCheckOutputs } from '../../safety/checkpoints/check-outputs.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';
import { ignoredAmong } from '../git/ignored.js';
import { backgroundFilesOf } from './background-files.js';
import type { Left } from './own-files.js';
import { nameOf, pathOf } from './own-files.js';
import { isFileOrSubmodule } from './snapshot.js';
import { isNobodysWork } from './uncommitted.js';

/** Ignored files of these kinds are meant to stay on one machine: secrets, local settings, logs, scratch files and packages. */
const LOCAL_FILE = /(^|\/)(\.env[^/]*|[^/]*\.(env|local|log|out|tmp|bak|pid)|[^/]*\.local\.[^/]*)$/;
const LOCAL_FOLDER = /(^|\/)\.?(te?mp|scratch|cache|logs?|coverage|claude|node_modules|venv|vendor)\//;

const isLocal = (path: string): boolean => LOCAL_FILE.test(path) || LOCAL_FOLDER.test(path);

/** Files that a task has changed and its commit does not take, by path from the work tree's top. Those with a reason are missed there. */
export type Reasons = Map<string, string | undefined>;

export const leftOf = (project: Project, reasons: Reasons): Left =>
  [...reasons].flatMap(([path, why]) => (why ? { path: nameOf(project, path), why } : []));

/** The files that are in a repository inside the work tree. One that has been committed there needs no reason. */
export async function inOtherRepositories(
  project: Project,
  paths: readonly string[],
  isSubmodule: (folder: string) => boolean,
): Promise<Reasons> {
  const tree = new WorkTree(project.workTree);
  const repositoryOf = (path: string): string | undefined =>
    [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index)).find((top) => tree.stat(toBytes(`${top}/.git`)));
  const folders = new Map(paths.map((path) => [path, repositoryOf(path)]));

  const reasons: Reasons = new Map();
  for (const folder of new Set(folders.values())) {
    if (folder === undefined || tree.isBlocked(toBytes(`${folder}/.git`))) continue;
    const isWorktree = tree.stat(toBytes(`${folder}/.git`))?.isFile();
    const kind = isSubmodule(folder) ? 'submodule' : isWorktree ? 'worktree' : 'repository';
    const dirty =
      kind === 'repository' ? undefined : await dirtyPaths({ ...project, workTree: join(project.workTree, folder) });

    for (const path of paths.filter((each) => folders.get(each) === folder)) {
      const isUncommitted = !dirty || isAtOrUnder(relative(folder, path), dirty);
      reasons.set(path, isUncommitted ? `it is in the ${kind} ${nameOf(project, folder)}` : undefined);
    }
  }
  return reasons;
}

/** A submodule's own submodules are listed as one path each. */
const isAtOrUnder = (path: string, listed: Map<string, string>): boolean =>
  [...`${path}/`.matchAll(/\//g)].some(({ index }) => listed.has(path.slice(0, index)));

/** The files that git has been told not to look at. One that a sparse checkout has taken off the disk needs no reason. */
export async function hiddenFromGit(project: Project, paths: readonly string[], isSparse: boolean): Promise<Reasons> {
  const reasons: Reasons = new Map();
  if (paths.length === 0) return reasons;

  const [tree, wanted] = [new WorkTree(project.workTree), new Set(paths)];
  for (const row of nulSeparated(fromBytes(await repoGit(project, ['ls-files', '-v', '-z'])))) {
    const [tag, path] = [row.slice(0, 1), row.slice(2)];
    if (!wanted.has(path) || !/[Ssh]/.test(tag)) continue;

    if (tag === 'h') reasons.set(path, 'it is marked assume-unchanged');
    else if (!isSparse) reasons.set(path, 'it is marked skip-worktree');
    else reasons.set(path, isFileOrSubmodule(tree, path) ? 'it is outside the sparse checkout' : undefined);
  }
  return reasons;
}

/** The ignored files that a task has written by name. One that is meant to stay local needs no reason. */
export async function ignoredWork(project: Project, { progress }: TaskState): Promise<Reasons> {
  const tree = new WorkTree(project.workTree);
  const written = (progress.uncounted ?? [])
    .map((name) => pathOf(project, name))
    .filter((path) => isFileOrSubmodule(tree, path));
  const nested = await inOtherRepositories(project, written, () => false);
  const ignored = await ignoredAmong(
    project.workTree,
    written.filter((path) => !nested.has(path)),
  );
  // A broad pattern, such as `lib/`, may take in a file by mistake. One that has the file's own name does not.
  const isMeant = (path: string, pattern: string): boolean => isLocal(path) || basename(pattern) === basename(path);

  return new Map([...ignored].map(([path, pattern]) => [path, isMeant(path, pattern) ? undefined : 'git ignores it']));
}

/** Uncommitted files that have changed since the task began, where no checkpoint shows who changed them. */
export function unattributed(
  project: Project,
  { task, progress }: TaskState,
  dirty: Map<string, string>,
  coverage: Coverage | undefined,
): Reasons {
  const tree = new WorkTree(project.workTree);
  const startedAt = Date.parse(String(task.stored.startedAt));
  const isRecent = (path: string): boolean => !(tree.changedAt(toBytes(path)) < startedAt);
  const recent = (paths: string[], why: string): Reasons =>
    new Map(
      paths.filter((path) => dirty.has(path) && !isNobodysWork(path) && isRecent(path)).map((path) => [path, why]),
    );

  if (coverage && 'why' in coverage) return recent([...dirty.keys()], `there are no checkpoints: ${coverage.why}`);
  const unsaved = (coverage?.gaps ?? []).filter(({ why }) => why === 'unsaved');
  return recent(
    [
      ...unsaved.map(({ path }) => relative(project.workTree, path)),
      ...(progress.uncounted ?? [])
        .map((name) => pathOf(project, name))
        .filter((path) => dirty.get(path)?.includes('D')),
    ],
    'it is too large for checkpoints, or unreadable',
  );
}

/** What may be the work of a command that the task has left running, or the person's. Its logs and caches are neither. */
export function changedInBackground(project: Project, { id }: TaskState, dirty: Map<string, string>): Reasons {
  const paths = (backgroundFilesOf(project, id)?.unclaimed ?? []).map((name) => pathOf(project, name));
  const isByProduct = (path: string): boolean => isLocal(path) || dirname(path).split('/').some(isDisposableName);
  const why = "it changed while a command ran in the background, so it may not be the task's";
  return new Map(
    paths
      .filter((path) => dirty.has(path) && !(dirty.get(path) === '??' && isByProduct(path)))
      .map((path) => [path, why]),
  );
}

/** `git stash pop` may bring back the person's work, so what such a command changes is never taken for the task's. */
export function movedByGit(project: Project, { progress }: TaskState, dirty: Map<string, string>): Reasons {
  const [tree, outputs] = [new WorkTree(project.workTree), readCheckOutputs(project)];
  const paths = (progress.movedByGit ?? [])
    .filter((name) => !Object.hasOwn(outputs, name))
    .map((name) => pathOf(project, name))
    // A switch leaves a submodule where it was, and that is no work.
    .filter((path) => dirty.has(path) && !tree.stat(toBytes(path))?.isDirectory());
  return new Map(paths.map((path) => [path, "it changed while git moved the tree, so it may not be the task's"]));
}
