import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { execa } from 'execa';
import { forgetWorktree, readWorktree, saveWorktree, type Worktree } from '../../state/autonomy/worktrees.js';
import type { Settings } from '../../state/config/settings.js';
import { UserError } from '../../state/errors.js';
import { attempt } from '../../state/files/paths.js';
import { type Environment, locateProject, type Project } from '../../state/project/locate.js';
import { readLedger } from '../../state/workflow/ledger.js';
import { safeName } from '../../state/workflow/spec.js';
import type { Member } from '../../state/workspace/manifest.js';
import { fromBytes, git, nulSeparated } from '../git.js';
import { headOf, isRepository } from '../landing/own-files.js';
import { randomHex } from '../sockets/hook-port.js';
import { runCheck } from '../workflow/run-check.js';

const DEPENDENCIES = /(^|\/)(node_modules|\.?venv|vendor)\/?$/;

/** The repository that a task is for, with its own config. */
export interface Source {
  project: Project;
  settings: Settings;
  member?: Member;
}

/** The task's worktree. One that is on record is kept as it is; if its folder is gone, its branch is checked out again. */
export async function openWorktree(
  project: Project,
  { project: source }: Source,
  taskId: string,
  members: readonly Member[],
): Promise<Worktree> {
  if (!isRepository(source) || !(await headOf(source)))
    throw new UserError(`Workers need a git repository with a commit, and ${source.root} is none.`);
  const name = `${safeName(taskId).replaceAll('.', '-')}-${randomHex(2)}`;
  const within = source.root === project.root ? basename(source.workTree) : relative(project.root, source.workTree);
  const path = join(project.worktrees, name, within);
  const fresh = {
    taskId,
    source: source.workTree,
    path,
    folder: join(path, relative(source.workTree, source.root)),
    branch: `wogi/${name}`,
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
    rmSync(record.path, { recursive: true });
  if (!existsSync(join(record.path, '.git'))) {
    const isKept = await run('rev-parse', '-q', '--verify', `refs/heads/${record.branch}`);
    await git(
      [
        'worktree',
        'add',
        '-q',
        '-f',
        '-f',
        ...(isKept ? [record.path, record.branch] : ['-b', record.branch, record.path, 'HEAD']),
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

/** Runs `scripts.prepareWorktree`, or else brings the installed dependencies over as hard links. */
export async function prepareWorktree(
  { project, settings }: Source,
  { path, folder }: Worktree,
  env: Environment,
  signal: AbortSignal,
): Promise<void> {
  const command = settings.scripts.prepareWorktree;
  if (command) {
    if (!readLedger(project).consented.includes(command))
      throw new UserError(`scripts.prepareWorktree needs your consent. Run "wogi init" in ${project.root}.`);
    const { passed, output } = await runCheck(
      command,
      folder,
      { ...env, WOGI_SOURCE: project.root },
      settings.checkTimeoutSeconds,
      signal,
    );
    if (!passed) throw new UserError(`scripts.prepareWorktree failed: ${output}`);
    return;
  }
  const ignored = nulSeparated(
    fromBytes(
      await git(['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'], {
        cwd: project.workTree,
      }),
    ),
  );
  for (const name of ignored.filter((each) => DEPENDENCIES.test(each)).map((each) => each.replace(/\/$/, ''))) {
    const [from, to] = [join(project.workTree, name), join(path, name)];
    if (!existsSync(dirname(to))) continue;
    // Hard links cannot cross file systems.
    for (const flags of ['-al', '-a']) {
      rmSync(to, { recursive: true, force: true });
      if (!(await execa('cp', [flags, from, to], { reject: false })).failed) break;
    }
  }
}

/** Only for work that has landed. */
export async function removeWorktree(
  project: Project,
  { taskId, source, path, folder, branch }: Worktree,
  env: Environment,
): Promise<void> {
  if (existsSync(join(path, '.git'))) rmSync(locateProject(folder, env).stateDir, { recursive: true, force: true });
  await git(['worktree', 'remove', '--force', path], { cwd: source, accept: [128] });
  await git(['branch', '-D', branch], { cwd: source, accept: [1] });
  const [top = '..'] = relative(project.worktrees, path).split('/');
  if (top !== '..') rmSync(join(project.worktrees, top), { recursive: true, force: true });
  forgetWorktree(project, taskId);
}
