import { relative } from 'node:path';
import { fold } from '../../../state/files/spelling.js';
import { fromBytes } from '../../platform/git/run.js';
import { isUnder } from './manifest.js';
import { type Change, type Checkpoint, isUnsaved } from './records.js';
import { WorkTree } from './work-tree.js';

interface Differences {
  changes: Change[];
  named: Change[];
  vanished: string[];
}

/** Of what differs after a call, keeps what the call can have done, with each path once. */
export function ownChanges(
  { root, reach }: Checkpoint,
  found: Differences,
): Pick<Checkpoint, 'changes' | 'named' | 'vanished'> {
  const changes = reach ? found.changes.filter(reachedBy(reach.map((path) => relative(root, path)))) : found.changes;
  const inTree = new Set(changes.map(({ path }) => path));
  const named = found.named.filter(({ path }) => !inTree.has(path));

  const names = new WorkTree(root).names();
  const byName = new Set(found.named.map(({ path }) => path));
  const vanished = [
    // What the disk now spells in another way has only been renamed.
    ...found.vanished.filter((path) => !byName.has(path) && names.isExact(path)),
    ...named.filter((change) => isUnsaved(change) && !change.after).map(({ path }) => path),
  ];
  return { changes, named: named.length > 0 ? named : undefined, vanished };
}

/** A call may spell a path in another way than a disk that ignores case does. */
function reachedBy(paths: readonly string[]): (change: Change) => boolean {
  const reach = new Set(paths.map(fold));
  return ({ path, before }) => {
    const folded = fold(fromBytes(path));
    const isNewFolderOf = (target: string): boolean => !before && target.startsWith(`${folded}/`);
    return reach.has('') || isUnder(folded, reach) || [...reach].some(isNewFolderOf);
  };
}
