import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import type { Settings } from '../../../gates/facts/settings.js';
import { forgetWorktree, readWorktree, saveWorktree, type Worktree } from '../../../state/autonomy/worktrees.js';
import { attempt, UserError } from '../../../state/errors.js';
import { locateProject } from '../../../state/project/locate.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { safeName } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import { randomHex } from '../../../state/text/random.js';
import type { Member } from '../../../state/workspace/manifest.js';
import { findMember } from '../../../state/workspace/manifest.js';
import { branchOf, headOf, isRepository } from '../../platform/git/repository.js';
import { git } from '../../platform/git/run.js';
import { loadSettings } from '../../platform/load-settings.js';
import { adoptOutsideChanges } from '../../safety/checkpoints/adopt.js';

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
  members: readonly Member[],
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
  const record: Worktree = readWorktree(project, taskId) ?? { ...fresh, stage: 'new', reworks: 0, commands: [] };
  if (record.stage !== 'new' && existsSync(join(record.path, '.git'))) return record;
  record.stage = 'new';
  saveWorktree(project, record);
  const run = (...args: string[]): Promise<string> => git(args, { cwd: record.source, accept: [1] });
  // No worker has been in a new one, which a kill may have left half made.
  if (
    existsSync(record.path) &&
    !record.completion &&
    record.reworks === 0 &&
    readLedger(project).tasks[taskId]?.base === undefined
  )
    await rm(record.path, { recursive: true });
  if (!existsSync(join(record.path, '.git'))) {
    const isKept = await run('rev-parse', '-q', '--verify', `refs/heads/${record.branch}`);
    await git(
      [
        'worktree',
        'add',
        '-q',
        '-f',
        '-f',
        ...(isKept ? [record.path, record.branch] : ['-b', record.branch, record.path, record.base]),
      ],
      { cwd: record.source },
    );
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

/** Only for work that has landed. */
export async function removeWorktree(
  project: Project,
  { taskId, source, path, folder, branch }: Worktree,
  env: Environment,
): Promise<void> {
  if (existsSync(join(path, '.git'))) await adoptOutsideChanges(project, locateProject(folder, env));
  if (existsSync(join(path, '.git'))) await rm(locateProject(folder, env).stateDir, { recursive: true, force: true });
  await git(['worktree', 'remove', '--force', path], { cwd: source, accept: [128] });
  await git(['branch', '-D', branch], { cwd: source, accept: [1] });
  const [top = '..'] = relative(project.worktrees, path).split('/');
  if (top !== '..') await rm(join(project.worktrees, top), { recursive: true, force: true });
  forgetWorktree(project, taskId);
}
