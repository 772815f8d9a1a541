import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ancestors } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import { agentsEnvironment } from './environment.js';

/**
 * The repository that the agent's git uses in a folder: a work tree's top, or git's own folder where the repository is
 * bare or `GIT_DIR` names it. Unlike the project's, it may be a repository of dotfiles in the home folder.
 */
export function agentsRepository(folder: string): string | undefined {
  const { GIT_DIR } = agentsEnvironment();
  const start = GIT_DIR ? realPath(resolve(folder, GIT_DIR)) : folder;
  return ancestors(start).find(
    (each) => !each.endsWith('/.git') && (existsSync(join(each, '.git')) || isGitFolder(each)),
  );
}

export const isGitFolder = (folder: string): boolean =>
  ['HEAD', 'objects', 'refs'].every((name) => existsSync(join(folder, name)));
