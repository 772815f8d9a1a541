import { errorCode, messageOf } from '../../../state/errors.js';
import { mapInSlices } from '../../platform/slices.js';
import type { Change, Checkpoint, Entry, Records } from './records.js';
import type { Shadow } from './shadow.js';
import { planUndo, reversed, type UndoPlan } from './undo-plan.js';
import { WorkTree } from './work-tree.js';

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
    ...asRecorded(plan.steps, checkpoint),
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
            change: reversed(step),
            why: errorCode(error) ?? messageOf(error),
          });
        }
      },
    );
  const isFolder = (entry: Entry | undefined): boolean => entry?.type === 'folder';
  await each(plan.steps.toReversed(), ({ path, before, after }) => {
    const isInTheWay = before && (!after || isFolder(before) !== isFolder(after));
    if (isInTheWay && !plan.respelt.has(path)) tree.remove(path, before);
  });
  await each(plan.steps, ({ path }) => {
    const oldName = plan.respelt.get(path);
    if (oldName !== undefined) tree.respell(path, oldName);
  });
  await each(
    plan.steps,
    ({ path, after }) => after && tree.put(path, after, after.blob ? shadow.readBlob(after.blob) : undefined),
  );
  await each(plan.steps.toReversed(), ({ path, after }) => after?.type === 'folder' && tree.setMode(path, after.mode));
  const steps = plan.steps.filter((step) => !failed.has(step));
  return { ...plan, steps, record: records.save({ ...record, ...asRecorded(steps, checkpoint) }) };
}

/** A file that was saved by name stays apart in the undo's own checkpoint too. */
function asRecorded(steps: Change[], { named }: Checkpoint): Pick<Checkpoint, 'changes' | 'named'> {
  const paths = new Set(named?.map(({ path }) => path));
  return {
    changes: steps.filter(({ path }) => !paths.has(path)),
    named: named && steps.filter(({ path }) => paths.has(path)),
  };
}
