import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { cp, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { UserError } from '../../../state/errors.js';
import { visibleIn } from '../../../state/files/folders.js';
import { writeWhole } from '../../../state/files/whole.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { cloneSourceFlag } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';
import type { CommandRunner } from '../../platform/run-command.js';
import { excerptOf } from '../../verify/output/excerpt.js';
import type { Source } from './worktree.js';

const DEPENDENCIES = /(^|\/)(node_modules|\.?venv|vendor)\/?$/;

/** Runs `scripts.prepareWorktree`, or else brings the installed dependencies over as hard links. */
export async function prepareWorktree(
  { project, settings }: Source,
  { path, folder }: Worktree,
  { env, signal, runCommand }: CommandRunner,
): Promise<void> {
  await checkOutSubmodules(project.workTree, path);
  const command = settings.scripts.prepareWorktree;
  if (command) {
    if (!readLedger(project).consented.includes(command))
      throw new UserError(`scripts.prepareWorktree needs your consent. Run "wogi init" in ${project.root}.`);
    const { passed, output } = await runCommand(command, folder, {
      env: { ...env, WOGI_SOURCE: project.root },
      seconds: settings.checkTimeoutSeconds,
      signal,
    });
    if (!passed) throw new UserError(`scripts.prepareWorktree failed: ${excerptOf(output)}`);
    return;
  }
  const { execa } = await import('execa');
  for (const name of await dependenciesIn(project.workTree)) {
    const [from, to] = [join(project.workTree, name), join(path, name)];
    if (!existsSync(dirname(to))) continue;
    // Hard links cannot cross file systems.
    for (const flags of ['-al', '-a']) {
      await rm(to, { recursive: true, force: true });
      if (!(await execa('cp', [flags, from, to], { reject: false })).failed) break;
    }
    if (existsSync(join(to, 'pyvenv.cfg'))) relocate(to, project.workTree, path);
  }
}

/** Clones those that the person has checked out from their copy, so that no remote is asked. One whose commit they lack is left. */
export async function checkOutSubmodules(from: string, to: string): Promise<void> {
  if (!existsSync(join(to, '.gitmodules'))) return;
  for (const entry of nulSeparated(fromBytes(await git(['ls-files', '-z', '--stage'], { cwd: to })))) {
    const [, commit, name] = /^160000 (\w+) 0\t(.*)$/s.exec(entry) ?? [];
    if (!commit || !name || !existsSync(join(from, name, '.git'))) continue;
    if (!(await git(['rev-parse', '-q', '--verify', `${commit}^{commit}`], { cwd: join(from, name), accept: [1] })))
      continue;
    const cwd = join(to, name);
    if (!existsSync(join(cwd, '.git'))) {
      const flag = await cloneSourceFlag(join(from, name));
      await git(['clone', '-q', flag, '--shared', '--no-checkout', join(from, name), cwd], { cwd: to });
    }
    await git(['checkout', '-q', '--detach', commit], { cwd });
    await checkOutSubmodules(join(from, name), cwd);
  }
}

async function dependenciesIn(cwd: string): Promise<string[]> {
  const ignored = await git(['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'], { cwd });
  return nulSeparated(fromBytes(ignored)).flatMap((name) => (DEPENDENCIES.test(name) ? name.replace(/\/$/, '') : []));
}

/** A virtual environment names its folder in its scripts and editable installs, and would test the person's code. */
function relocate(venv: string, from: string, to: string): void {
  const packages = visibleIn(join(venv, 'lib')).map((python) => join(venv, 'lib', python, 'site-packages'));
  const files = [
    ...visibleIn(join(venv, 'bin')).map((name) => join(venv, 'bin', name)),
    ...packages.flatMap((folder) =>
      visibleIn(folder).flatMap((name) => (/\.(pth|egg-link)$|^__editable__/.test(name) ? join(folder, name) : [])),
    ),
  ];
  for (const file of files.filter((each) => lstatSync(each).isFile() && lstatSync(each).size < 2 ** 20)) {
    const text = readFileSync(file, 'utf8');
    if (text.includes(from) && !text.includes('\0'))
      writeWhole(
        file,
        text.replaceAll(from, () => to),
      );
  }
}

/** Gives the person's folder the Node packages that a worker has added. Those that are there stay as they are. */
export async function copyNewPackages({ path, source }: Worktree): Promise<void> {
  const bring = async (name: string): Promise<void> => {
    const to = join(source, name);
    if (!lstatSync(to, { throwIfNoEntry: false }))
      await cp(join(path, name), to, { recursive: true, verbatimSymlinks: true });
    else if (/(^|\/)(node_modules|@[^/]+|\.bin|\.pnpm)$/.test(name))
      for (const inner of visibleIn(join(path, name))) await bring(join(name, inner));
  };
  if (!existsSync(join(path, '.git'))) return;
  for (const name of await dependenciesIn(path)) if (name.endsWith('node_modules')) await bring(name);
}
