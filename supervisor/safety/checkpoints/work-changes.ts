import { join, relative } from 'node:path';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { fromBytes } from '../../platform/git/run.js';
import type { Checkpoint } from './records.js';

/** A change that is a task's work. `name` is from the project's root; the contents are ids of blobs. */
export interface WorkChange {
  name: string;
  path: string;
  before: string | undefined;
  after: string | undefined;
}

export const workChanges = (project: Project, { root, changes = [] }: Checkpoint): WorkChange[] =>
  changes.flatMap((change) => {
    const path = join(root, fromBytes(change.path));
    const name = relative(project.root, path);
    const [before, after] = [change.before?.blob, change.after?.blob];
    // In a monorepo, a package's task also changes the lock file above it.
    const isOwnTree = isWithin(path, project.root) || root === project.workTree;
    const isWork =
      isOwnTree &&
      !isWithin(name, '.workflow') &&
      !change.private &&
      (before ?? after ?? change.after?.type === 'file');
    return isWork ? [{ name, path, before, after }] : [];
  });

export function countChanges(draft: Progress, checkpoint: string, changes: readonly WorkChange[]): void {
  draft.counted = Math.max(draft.counted, Number(checkpoint));
  for (const { name, before, after } of changes) {
    if (before === after) {
      draft.modes = [...new Set([...draft.modes, name])];
      continue;
    }
    const known = Object.hasOwn(draft.changed, name) ? draft.changed[name] : undefined;
    const original = known ? known.before : before;
    const isShared = known?.isShared || (known && known.after !== before && known.after !== after) || undefined;
    if (original === after) delete draft.changed[name];
    else draft.changed[name] = { before: original, after, isShared };
  }
}
