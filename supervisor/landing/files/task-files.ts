import type { Coverage } from '../../../gates/facts/facts.js';
import type { Project } from '../../../state/project/project.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { dirtyPaths, headOf, repoGit } from '../../platform/git/repository.js';
import { fromBytes, nulSeparated } from '../../platform/git/run.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import { blobId } from '../../safety/checkpoints/shadow.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';
import { entriesIn, MODES, stagedEntries } from '../git/entries.js';
import { ignoredAmong } from '../git/ignored.js';
import type { GitState } from './index-edits.js';
import { indexEditsOf, isEnabled } from './index-edits.js';
import type { Reasons } from './left-out.js';
import {
  changedInBackground,
  hiddenFromGit,
  ignoredWork,
  inOtherRepositories,
  leftOf,
  movedByGit,
  unattributed,
} from './left-out.js';
import type { Left } from './own-files.js';
import { nameOf, ownFiles, pathOf } from './own-files.js';
import type { IndexEdits } from './snapshot.js';
import { isFileOrSubmodule } from './snapshot.js';

export interface TaskFiles {
  /** What the commit takes, from the work tree's top. */
  paths: string[];
  edits: IndexEdits;
  left: Left;
  /** Ignored files that it has written and that no commit should have, such as `.env`, from the project's root. */
  local: string[];
}

/** Sorts all that a task has changed in the person's folder into what its commit takes, and what it has to leave. */
export async function sortTaskFiles(
  project: Project,
  shadow: Shadow,
  state: TaskState,
  coverage: Coverage | undefined,
): Promise<TaskFiles> {
  const { progress } = state;
  const [dirty, staged, head] = await Promise.all([
    dirtyPaths(project),
    stagedEntries(project),
    headOf(project).then((commit) => entriesIn(project, commit)),
  ]);
  const git = { head, staged };
  const edits = await indexEditsOf(project, progress, git);
  const isSparse = await isEnabled(project, 'core.sparseCheckout', false);

  const modes = [...new Set([...progress.modes, ...[...edits.executable.keys()].map((path) => nameOf(project, path))])];
  const touched = [...Object.keys(progress.changed), ...modes].map((name) => pathOf(project, name));
  const unlisted = touched.filter((path) => !dirty.has(path));
  const barred: Reasons = new Map([
    ...misspelt(project, progress),
    ...(await inOtherRepositories(project, unlisted, (folder) => isSubmodule(folder, git))),
    ...(await hiddenFromGit(project, unlisted, isSparse)),
    ...(await stagedByPerson(project, shadow, progress, git, dirty)),
  ]);

  const open = touched.filter((path) => !barred.has(path));
  const differing = new Set([
    ...open.filter((path) => dirty.has(path) || edits.executable.has(path) || edits.removed.includes(path)),
    ...(await unnoticedNewFiles(project, open, git, dirty)),
  ]);
  // A file that a sparse checkout had left off the disk held nobody's changes.
  const wasAbsent = (path: string): boolean => {
    const change = progress.changed[nameOf(project, path)];
    return isSparse && change !== undefined && change.before === undefined;
  };
  const mayBeShared = new Set([...differing].filter((path) => !wasAbsent(path)));
  const { own, left } = await ownFiles(project, shadow, { ...progress, modes }, mayBeShared);

  const paths = new Set([
    ...own.map(({ path }) => path),
    ...[...differing].filter(wasAbsent),
    ...edits.removed.filter((path) => !touched.includes(path)),
    ...(await stagedOnly(project, progress, git)),
  ]);
  const ignored = await ignoredWork(project, state);
  const others = [
    ...changedInBackground(project, state, dirty),
    ...unattributed(project, state, dirty, coverage),
    ...movedByGit(project, state, dirty),
    ...ignored,
  ];
  const known = new Set([...touched, ...paths]);
  return {
    paths: [...paths],
    local: [...ignored].flatMap(([path, why]) => (why ? [] : nameOf(project, path))),
    edits: {
      removed: edits.removed.filter((path) => paths.has(path)),
      executable: new Map([...edits.executable].filter(([path]) => paths.has(path))),
    },
    left: [...left, ...leftOf(project, new Map([...barred, ...others.filter(([path]) => !known.has(path))]))],
  };
}

const isSubmodule = (path: string, { head, staged }: GitState): boolean =>
  [head, staged].some((entries) => entries.get(path)?.mode === MODES.submodule);

/** A name that is not UTF-8 is on the task's record with replacement characters. */
function misspelt(project: Project, { changed }: Progress): Reasons {
  const tree = new WorkTree(project.workTree);
  const paths = Object.keys(changed).map((name) => pathOf(project, name));
  return new Map(
    paths
      .filter((path) => path.includes('\ufffd') && !isFileOrSubmodule(tree, path))
      .map((path) => [path, 'its name is not UTF-8']),
  );
}

/** A version that is staged, and that no checkpoint has seen on disk, exists nowhere else. The commit would replace it. */
async function stagedByPerson(
  project: Project,
  shadow: Shadow,
  progress: Progress,
  { staged }: GitState,
  dirty: Map<string, string>,
): Promise<Reasons> {
  const reasons: Reasons = new Map();
  for (const name of Object.keys(progress.changed)) {
    const path = pathOf(project, name);
    const id = staged.get(path)?.id;
    if (!id || dirty.get(path)?.endsWith(' ') || progress.staged?.includes(name) || shadow.hasObject(id)) continue;

    const bytes = await repoGit(project, ['cat-file', '--filters', `--path=${path}`, id], { isExact: true });
    if (!shadow.hasObject(blobId(Buffer.from(bytes, 'latin1'))))
      reasons.set(path, 'you have staged other changes to it');
  }
  return reasons;
}

/** With `core.ignoreCase`, git does not list a new file whose name differs from a tracked one's only in case. */
async function unnoticedNewFiles(
  project: Project,
  paths: string[],
  { head }: GitState,
  dirty: Map<string, string>,
): Promise<string[]> {
  const tree = new WorkTree(project.workTree);
  const fresh = paths.filter((path) => !dirty.has(path) && !head.has(path) && isFileOrSubmodule(tree, path));
  const ignored = await ignoredAmong(project.workTree, fresh);
  return fresh.filter((path) => !ignored.has(path));
}

/** What the task's git commands have done that no checkpoint shows: submodules, and ignored files added by force. */
async function stagedOnly(project: Project, progress: Progress, git: GitState): Promise<string[]> {
  const paths = (progress.staged ?? []).map((name) => pathOf(project, name));
  const added = paths.filter((path) => git.staged.get(path) && !git.head.has(path));
  const listing = ['ls-files', '-z', '--cached', '--ignored', '--exclude-standard'];
  const forced = new Set(added.length > 0 ? nulSeparated(fromBytes(await repoGit(project, listing))) : []);
  return [...added.filter((path) => forced.has(path)), ...paths.filter((path) => isSubmodule(path, git))];
}
