import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, isAbsolute, join } from 'node:path';
import { ancestors, isWithin } from '../files/paths.js';
import { realPath } from '../files/real-path.js';
import { shortHash } from '../text/hash.js';
import type { Environment, Project } from './project.js';

export const WORKSPACE_FILE = 'wogi-workspace.json';

export function locateProject(folder: string, env: Environment): Project {
  const cwd = realPath(folder);
  const home = realPath(env.HOME || homedir());
  const xdg = (value: string | undefined, fallback: string): string =>
    realPath(join(value && isAbsolute(value) ? value : join(home, fallback), 'wogi'));
  const gitTop = findGitTop(cwd, home);
  const candidates = below(cwd, home).filter((candidate) => !gitTop || isWithin(candidate, gitTop));
  const root =
    candidates.find((candidate) => ['.workflow', WORKSPACE_FILE].some((mark) => existsSync(join(candidate, mark)))) ??
    gitTop ??
    cwd;
  const workTree = gitTop ?? root;
  const stateHome = xdg(env.XDG_STATE_HOME, '.local/state');
  const key = `${basename(workTree)
    .replace(/[^\w-]/g, '_')
    .slice(0, 40)}-${shortHash(workTree)}`;
  return {
    cwd,
    root,
    workTree,
    home,
    stateHome,
    stateDir: join(stateHome, 'projects', key),
    worktrees: join(xdg(env.XDG_DATA_HOME, '.local/share'), 'worktrees', key),
    userConfig: join(xdg(env.XDG_CONFIG_HOME, '.config'), 'config.json'),
    claudeHome: realPath(env.CLAUDE_CONFIG_DIR || join(home, '.claude')),
  };
}

/** For commands: outside a repository, a subfolder belongs to the nearest folder that wogi has run in. */
export function locateKnownProject(folder: string, env: Environment): Project {
  const here = locateProject(folder, env);
  if (existsSync(join(here.workTree, '.git'))) return here;
  const known = below(here.cwd, here.home)
    .map((candidate) => locateProject(candidate, env))
    .find(({ stateDir }) => existsSync(stateDir));
  return known ? { ...known, cwd: here.cwd } : here;
}

export const findGitTop = (cwd: string, home: string): string | undefined =>
  below(cwd, home).find((folder) => existsSync(join(folder, '.git')));

/** A repository of dotfiles in the home folder does not make one project of everything under it. */
const below = (cwd: string, home: string): string[] =>
  ancestors(cwd).filter((folder) => folder === cwd || !isWithin(home, folder));
