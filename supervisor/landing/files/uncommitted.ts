import { join, relative } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { dirtyPaths } from '../../platform/git/repository.js';
import { createdByChecks } from '../../safety/checkpoints/check-outputs.js';

const MOST_NAMED = 100;

/** The files in a folder that have uncommitted changes, less wogi's state, what checks have created, and `except`. */
export async function uncommittedFiles(project: Project, except: readonly string[]): Promise<string[] | undefined> {
  const known = new Set([...except, ...createdByChecks(project)]);
  const names = [...(await dirtyPaths(project)).keys()]
    .map((path) => relative(project.root, join(project.workTree, path)))
    .filter((name) => !known.has(name) && !/(^|\/)\.workflow\//.test(name));
  return names.length > 0 ? names.slice(0, MOST_NAMED) : undefined;
}
