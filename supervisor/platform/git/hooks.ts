import { join } from 'node:path';
import { visibleIn } from '../../../state/files/folders.js';
import { isProgram } from '../../../state/project/programs.js';
import type { Project } from '../../../state/project/project.js';
import { gitPath, isRepository } from './repository.js';

/** The names of the hooks that the repository has. */
export async function installedHooks(project: Project): Promise<string[]> {
  if (!isRepository(project)) return [];

  const folder = await gitPath(project, 'hooks', { seesHooks: true });
  return visibleIn(folder).filter((name) => /^[a-z-]+$/.test(name) && isProgram(join(folder, name)));
}
