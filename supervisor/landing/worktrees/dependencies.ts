import { existsSync, lstatSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { UserError } from '../../../state/errors.js';
import { visibleIn } from '../../../state/files/folders.js';
import { cloneSourceFlag } from '../../platform/git/repository.js';
import { git } from '../../platform/git/run.js';
import type { CommandRunner } from '../../platform/run-command.js';
import { consentedCommands, type LaunchSettings } from '../../verify/checks/consent.js';
import { excerptOf } from '../../verify/output/excerpt.js';
import { hasCommit } from '../git/has-commit.js';
import { copyAcross, pointAt } from './files/copy.js';
import { bringIncludedFiles } from './files/included.js';
import { submodulesIn } from './files/submodules.js';
import { otherFilesIn } from './keeping/unsaved-files.js';
import type { Source } from './worktree.js';

const DEPENDENCIES =
  /(^|\/)(node_modules|\.?venv|vendor(\/bundle)?|\.pnp\.[\w.]+|\.yarn(\/(cache|unplugged|install-state\.gz))?)$/;

/** Brings over the files that `.worktreeinclude` lists, and the installed dependencies unless `scripts.prepareWorktree` sees to those. */
export async function prepareWorktree(
  { project, settings }: Source,
  tree: Worktree,
  { env, signal, runCommand, launch }: CommandRunner & { launch: LaunchSettings },
): Promise<void> {
  const command = settings.scripts.prepareWorktree;
  await checkOutSubmodules(project.workTree, tree.path);
  if (!command) await bringDependencies(tree, signal);
  await bringIncludedFiles(tree, signal);
  if (!command) return;

  if (!consentedCommands(project, launch).includes(command))
    throw new UserError(`scripts.prepareWorktree needs your consent. Run "wogi init" in ${project.root}.`);
  const { passed, output } = await runCommand(command, tree.folder, {
    env: { ...env, WOGI_SOURCE: project.root },
    seconds: settings.checkTimeoutSeconds,
    signal,
  });
  if (!passed) throw new UserError(`scripts.prepareWorktree failed: ${excerptOf(output)}`);
}

/** Clones those that the person has checked out from their copy, so that no remote is asked. One whose commit they lack is left. */
export async function checkOutSubmodules(from: string, to: string): Promise<void> {
  for (const { name, commit } of await submodulesIn(to)) {
    if (!existsSync(join(from, name, '.git'))) continue;
    if (!(await hasCommit(join(from, name), commit))) continue;
    const cwd = join(to, name);
    if (!existsSync(join(cwd, '.git'))) {
      const flag = await cloneSourceFlag(join(from, name));
      await git(['clone', '-q', flag, '--shared', '--no-checkout', join(from, name), cwd], { cwd: to });
    }
    await git(['checkout', '-q', '--detach', commit], { cwd });
    await checkOutSubmodules(join(from, name), cwd);
  }
}

async function bringDependencies({ source, path }: Worktree, signal: AbortSignal): Promise<void> {
  for (const name of await dependenciesIn(source))
    if (existsSync(dirname(join(path, name))) && existsSync(join(source, name)))
      await copyAcross(name, { from: source, to: path }, signal);
}

async function dependenciesIn(cwd: string): Promise<string[]> {
  const ignored = await otherFilesIn(cwd, 'ignored');
  return ignored.filter((name) => DEPENDENCIES.test(name) || existsSync(join(cwd, name, 'pyvenv.cfg')));
}

/** Gives the person's folder the Node packages that a worker has added. Those that are there stay as they are. */
export async function copyNewPackages({ path, source }: Worktree): Promise<void> {
  const bring = async (name: string): Promise<void> => {
    const to = join(source, name);
    if (!lstatSync(to, { throwIfNoEntry: false })) {
      await cp(join(path, name), to, { recursive: true, verbatimSymlinks: true });
      await pointAt(name, { from: path, to: source });
    } else if (/(^|\/)(node_modules|@[^/]+|\.bin|\.pnpm)$/.test(name))
      for (const inner of visibleIn(join(path, name))) await bring(join(name, inner));
  };
  if (!existsSync(join(path, '.git'))) return;
  for (const name of await dependenciesIn(path)) if (name.endsWith('node_modules')) await bring(name);
}
