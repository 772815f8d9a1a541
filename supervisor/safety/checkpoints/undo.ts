import { errorCode, messageOf } from '../../../state/errors.js';
import { fromBytes } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import type { Change, Checkpoint, Entry, Records } from './records.js';
import type { Shadow } from './shadow.js';
import { WorkTree } from './work-tree.js';

export interface UndoPlan {
  checkpoint: Checkpoint;
  /** Each leads from the file as it is to the file as it was. */
  steps: Change[];
  left: { change: Change; why: string }[];
}

/** Works out what undoing a call would do. Only a file that is still as the call left it is touched. */
export async function planUndo(shadow: Shadow, checkpoint: Checkpoint): Promise<UndoPlan> {
  const tree = new WorkTree(checkpoint.root);
  const plan: UndoPlan = { checkpoint, steps: [], left: [] };
  const removed = new Set<string>();
  // Children come before their folder, which can only go once they all have.
  await mapInSlices((checkpoint.changes ?? []).toReversed(), (change) => {
    const { path, before, after } = change;
    const now = tree.inspect(path);
    if (isSame(now, before)) return;
    const isFolderInUse =
      now?.type === 'folder' && before?.type !== 'folder' && tree.children(path).some((child) => !removed.has(child));
    if (!isSame(now, after)) plan.left.unshift({ change, why: 'edited since' });
    else if (!before && checkpoint.vanished?.[0])
      plan.left.unshift({
        change,
        why: `may be all that is left of ${fromBytes(checkpoint.vanished[0])}, which was not saved`,
      });
    else if (isFolderInUse) plan.left.unshift({ change, why: 'holds other files now' });
    else if (before?.blob && !shadow.hasObject(before.blob))
      plan.left.unshift({ change, why: 'its old contents are no longer stored' });
    else {
      plan.steps.push({ ...change, before: after, after: before });
      if (!before) removed.add(path);
    }
  });
  plan.steps.reverse();
  return plan;
}

/** Carries out the steps that still hold. They are recorded first, so that even half an undo can be undone. */
export async function applyUndo(
  shadow: Shadow,
  records: Records,
  shown: UndoPlan,
  session: string,
): Promise<UndoPlan & { record: Checkpoint }> {
  const { checkpoint } = shown;
  const plan = await planUndo(shadow, checkpoint);
  const tree = new WorkTree(checkpoint.root);
  const record = records.add({
    at: Date.now(),
    session,
    kind: 'undo',
    call: `undo of ${checkpoint.id}`,
    root: checkpoint.root,
    changes: plan.steps,
    undoes: checkpoint.id,
  });
  const failed = new Set<Change>();
  const each = (steps: Change[], act: (step: Change) => void): Promise<unknown> =>
    mapInSlices(
      steps.filter((candidate) => !failed.has(candidate)),
      (step) => {
        try {
          act(step);
        } catch (error) {
          failed.add(step);
          plan.left.push({
            change: { ...step, before: step.after, after: step.before },
            why: errorCode(error) ?? messageOf(error),
          });
        }
      },
    );
  const isFolder = (entry: Entry | undefined): boolean => entry?.type === 'folder';
  await each(plan.steps.toReversed(), ({ path, before, after }) => {
    if (before && (!after || isFolder(before) !== isFolder(after))) tree.remove(path, before);
  });
  await each(
    plan.steps,
    ({ path, after }) => after && tree.put(path, after, after.blob ? shadow.readBlob(after.blob) : undefined),
  );
  await each(plan.steps.toReversed(), ({ path, after }) => after?.type === 'folder' && tree.setMode(path, after.mode));
  const steps = plan.steps.filter((step) => !failed.has(step));
  return { ...plan, steps, record: records.save({ ...record, changes: steps }) };
}

function isSame(now: Entry | undefined, recorded: Entry | undefined): boolean {
  if (!now || !recorded) return now === recorded;
  return now.type === recorded.type && now.mode === recorded.mode && (!recorded.blob || now.blob === recorded.blob);
}
