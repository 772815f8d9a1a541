import { join, relative } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { toBytes } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';

/** A task's files on disk at one moment, by path from the project's root. */
export type Fingerprint = Map<string, string>;

export async function fingerprintOf({ root, workTree }: Project, names: readonly string[]): Promise<Fingerprint> {
  const tree = new WorkTree(workTree);
  const describe = (name: string): string =>
    JSON.stringify(tree.inspect(toBytes(relative(workTree, join(root, name)))) ?? null);
  return new Map(await mapInSlices(names, (name) => [name, describe(name)] as const));
}

/** A file that is no longer the task's does not count. */
export const changedSince = (earlier: Fingerprint, now: Fingerprint): string[] =>
  [...now.keys()].filter((name) => earlier.get(name) !== now.get(name));
