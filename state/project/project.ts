import { join, relative } from 'node:path';
import { isWithin } from '../files/paths.js';

export type Environment = Record<string, string | undefined>;

/** Where things are, for one launch. Every path is absolute, with links resolved. */
export interface Project {
  cwd: string;
  /** The folder that holds, or would hold, `.workflow/`. */
  root: string;
  /** What a checkpoint saves: git's work tree, or else the root. */
  workTree: string;
  home: string;
  /** All that wogi keeps on this machine. */
  stateHome: string;
  /** This work tree's part of it. */
  stateDir: string;
  /** Where its workers' worktrees go. The agent may not write in the state folder. */
  worktrees: string;
  userConfig: string;
  /** Claude's own settings folder. */
  claudeHome: string;
}

/** A path as people read it: from the project's root, or from `~`. */
export function showPath({ root, home }: Pick<Project, 'root' | 'home'>, path: string): string {
  if (path !== root && isWithin(path, root)) return relative(root, path);
  return isWithin(path, home) && home !== '/' ? join('~', relative(home, path)) : path;
}
