import { join } from 'node:path';
import { UserError } from '../errors.js';
import { isWithin } from '../files/paths.js';
import { realPath } from '../files/real-path.js';
import type { Project } from '../project/project.js';

/** A cloned project can bring links, and none of them may lead a write out of it. */
export function confined({ workTree }: Pick<Project, 'workTree'>, path: string): string {
  const target = realPath(path);
  if (isWithin(target, workTree) && !isWithin(target, join(workTree, '.git'))) return path;
  throw new UserError(
    `${path} leads out of the project, to ${target}. wogi does not write there; replace the link.`,
    1,
  );
}
