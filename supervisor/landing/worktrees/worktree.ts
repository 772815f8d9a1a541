import { mkdirSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../../../gates/facts/settings.js';
import { noteKept } from '../../../state/autonomy/kept.js';
import { forgetWorktree, readWorktree, saveWorktree, type Worktree } from '../../../state/autonomy/worktrees.js';
import { attempt, messageOf, UserError } from '../../../state/errors.js';
import { visibleIn } from '../../../state/files/folders.js';
import { locateProject } from '../../../state/project/locate.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { safeName } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import { randomHex } from '../../../state/text/random.js';
import type { Member } from '../../../state/workspace/manifest.js';
import { findMember } from '../../../state/workspace/manifest.js';
import { branchOf, headOf, isOnBranch, isRepository } from '../../platform/git/repository.js';
import { fromBytes, git, lines } from '../../platform/git/run.js';
import { loadSettings } from '../../platform/load-settings.js';
import { adoptOutsideChanges } from '../../safety/checkpoints/adopt.js';
import { linkedGitDir, ownFolder, useGitFolder } from './isolation/git-folders.js';
import { endIsolation, isolate, moveOwnFolder, removeOwnFolder, sandboxedGitFolder } from './isolation/isolate.js';
import { keepFiles, keepUnsavedWork, outerFolder } from './keeping/keep.js';

const RECENT_HEADS = '500';

/** The repository that a task is for, with its own config. */
export interface Source {
  project: Project;
  settings: Settings;
  member?: Member;
}

export async function sourceOf(project: Project, settings: Settings, task: Task, env: Environment): Promise<Source> {
  if (!task.member) return { project, settings };
  const member = findMember(settings.members, task.member);
  const own = locateProject(member.root, env);
  return { project: own, settings: await loadSettings(own), member };
}

/** The task's worktree. One that is on record is kept as it is; if its folder is gone, its branch is checked out again. */
export async function openWorktree(
  project: Project,
  { project: source }: Source,
  taskId: string,
  { members, isSandboxed }: { members: readonly Member[]; isSandboxed: boolean },
): Promise<Worktree> {
  const base = isRepository(source) && (await headOf(source));
  if (!base) throw new UserError(`Workers need a git repository with a commit, and ${source.root} is none.`);
  const name = `${safeName(taskId).replaceAll('.', '-')}-${randomHex(2)}`;
  const within = source.root === project.root ? basename(source.workTree) : relative(project.root, source.workTree);
  const path = join(project.worktrees, name, within);
  const fresh = {
    taskId,
    source: source.workTree,
    path,
    folder: join(path, relative(source.workTree, source.root)),
    branch: `wogi/${name}`,
    onto: await branchOf(source.workTree),
    base,
  };
  const stored = readWorktree(project, taskId);
  const known: Worktree = stored ?? { ...fresh, stage: 'new', reworks: 0, commands: [] };
  const gitFolder = known.gitFolder ?? (isSandboxed ? sandboxedGitFolder(project, known.branch) : undefined);
  if (known.stage !== 'new' && linkedGitDir(known.path)) {
    const kept = { ...known, gitFolder };
    if (gitFolder && !known.gitFolder) await moveOwnFolder(known, gitFolder, () => saveWorktree(project, kept));
    return kept;
  }

  const record: Worktree = { ...known, gitFolder, stage: 'new' };
  if (stored) await clearFolder(project, stored);
  saveWorktree(project, record);
  try {
    await checkOut(record);
  } catch (error) {
    // With no worktree on record, the task is free for the main claude too.
    if (!stored) await discard(project, record);
    throw new UserError(`Its worktree could not be made: ${messageOf(error)}`);
  }

  // A member may reach the others by a relative path.
  const top = record.path.slice(0, record.path.length - within.length);
  for (const { root } of members.filter((member) => member.root !== source.root)) {
    const link = join(top, relative(project.root, root));
    mkdirSync(dirname(link), { recursive: true });
    attempt(() => symlinkSync(root, link));
  }
  mkdirSync(record.folder, { recursive: true });
  return record;
}

/** The time by the worktree's own disk, which is what its files are stamped with. */
export async function timeIn({ path }: Worktree): Promise<number> {
  // That clock moves in steps of some milliseconds, and what has just been written must come before this time.
  await sleep(20);
  const [file, now] = [join(path, '.git'), new Date()];
  utimesSync(file, now, now);
  return statSync(file).ctimeMs;
}

/** Only for work that has landed. What else the worker has made is kept. */
export async function removeWorktree(project: Project, tree: Worktree, env: Environment): Promise<void> {
  await endIsolation(tree);
  await keepUnsavedWork(project, tree);
  const isSpare = await hasLanded(tree);
  if (!isSpare) noteKept(project, { taskId: tree.taskId, files: [], refs: [`refs/heads/${tree.branch}`] });

  if (linkedGitDir(tree.path)) {
    const worker = locateProject(tree.folder, env);
    await adoptOutsideChanges(project, worker);
    await rm(worker.stateDir, { recursive: true, force: true });
  }
  await discard(project, tree, { keepsBranch: !isSpare });
}

/** No worker has been in a new worktree, which a kill may have left half made. A folder that git no longer knows may hold work. */
async function clearFolder(project: Project, tree: Worktree): Promise<void> {
  const isUnused = tree.stage === 'new' && linkedGitDir(tree.path) !== undefined;
  if (!isUnused && visibleIn(tree.path).length > 0) await keepFiles(project, tree, ['']);
  await rm(tree.path, { recursive: true, force: true });
}

/** The files come last, since a filter such as git-crypt's needs its keys and its config first. */
async function checkOut(tree: Worktree): Promise<void> {
  const { source, path, branch, base } = tree;
  const target = (await tipOf(tree)) ? [path, branch] : ['-b', branch, path, base];
  await git(['worktree', 'add', '-q', '-f', '-f', '--no-checkout', ...target], { cwd: source });
  await isolate(tree);
  await git(['reset', '-q', '--hard', '--no-recurse-submodules'], { cwd: path });
}

/** Whether the person's branch has, or has had, all that is on the task's. A task can also be marked done by hand. */
async function hasLanded(tree: Worktree): Promise<boolean> {
  const cwd = tree.source;
  const tip = await tipOf(tree);
  if (!tip || (await isOnBranch(cwd, tip))) return true;

  // The task's state may have been added to its commit since.
  const earlierHeads = lines(await git(['rev-list', '--walk-reflogs', '-n', RECENT_HEADS, 'HEAD', '--'], { cwd }));
  return earlierHeads.includes(tip) || !(await git(['diff-tree', '--name-only', tree.base, tip], { cwd }));
}

const tipOf = ({ source, branch }: Worktree): Promise<string> =>
  git(['rev-parse', '-q', '--verify', `refs/heads/${branch}`], { cwd: source, accept: [1] });

async function discard(project: Project, tree: Worktree, { keepsBranch = false } = {}): Promise<void> {
  const cwd = tree.source;
  useGitFolder(tree.path, undefined);
  const shared = resolve(cwd, fromBytes(await git(['rev-parse', '--git-common-dir'], { cwd })));
  await git(['worktree', 'remove', '--force', tree.path], { cwd, accept: [128] });
  if (!keepsBranch) await git(['branch', '-D', tree.branch], { cwd, accept: [1] });

  await removeOwnFolder(ownFolder(shared, tree));
  const outer = outerFolder(project, tree);
  if (outer) await rm(outer, { recursive: true, force: true });
  forgetWorktree(project, tree.taskId);
}
