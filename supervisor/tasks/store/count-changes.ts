import type { Progress } from '../../../state/tasks/ledger.js';
import type { WorkChange } from '../../protocol/task-changes.js';

/** Adds a checkpoint's changes to what a task has changed. A file that is back as it was drops out. */
export function countChanges(draft: Progress, checkpoint: string, changes: readonly WorkChange[]): void {
  draft.counted = Math.max(draft.counted, Number(checkpoint));
  for (const { name, before, after, isNamed } of changes) {
    if (before === after) {
      draft.modes = [...new Set([...draft.modes, name])];
      continue;
    }
    const known = Object.hasOwn(draft.changed, name) ? draft.changed[name] : undefined;
    const original = known ? known.before : before;
    const isShared = known?.isShared || (known && known.after !== before && known.after !== after) || undefined;
    const isByCommand = (isNamed === false && (!known || known.isByCommand)) || undefined;

    if (original === after) delete draft.changed[name];
    else draft.changed[name] = { before: original, after, isShared, isByCommand };
  }
}
