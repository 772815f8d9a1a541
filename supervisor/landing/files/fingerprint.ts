import { join, relative } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { toBytes } from '../../platform/git/run.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';

/** A task's files on disk at one moment, by path from the project's root. */
export type Fingerprint = Map<string, string>;

export function fingerprintOf({ root, workTree }: Project, names: readonly string[]): Fingerprint {
  const tree = new WorkTree(workTree);
  const describe = (name: string): string =>
    JSON.stringify(tree.inspect(toBytes(relative(workTree, join(root, name)))) ?? null);
  return new Map(names.map((name) => [name, describe(name)]));
}

/** A file that is no longer the task's does not count. */
export const changedSince = (earlier: Fingerprint, now: Fingerprint): string[] =>
  [...now.keys()].filter((name) => earlier.get(name) !== now.get(name));
