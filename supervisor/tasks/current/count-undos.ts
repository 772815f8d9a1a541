import type { Project } from '../../../state/project/project.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import type { Checkpoint, Records } from '../../safety/checkpoints/records.js';
import { workChanges } from '../../safety/checkpoints/work-changes.js';
import type { CurrentTask } from './current-task.js';

/**
 * An undo of one of the task's calls changes what the task has done: a file that it brings back is the task's again.
 * `wogi undo` may run while no session does, so undos are read from the checkpoints before anything later is counted.
 */
export async function countUndos({
  project,
  checkpointer,
  current,
}: {
  project: Project;
  checkpointer: Checkpointer;
  current: CurrentTask;
}): Promise<void> {
  const { state } = current;
  if (!state || state.progress.counted === 0) return;

  const { records } = checkpointer.history;
  const uncounted = records.ids().filter((id) => Number(id) > state.progress.counted);
  for (const id of uncounted.reverse()) {
    const record = records.get(id);
    if (record?.kind !== 'undo' || taskOf(record, records) !== state.id) continue;
    await current.apply({ type: 'count-changes', id: state.id, checkpoint: id, changes: workChanges(project, record) });
  }
}

/** An undo can be undone in its turn. */
function taskOf(record: Checkpoint | undefined, records: Records): string | undefined {
  return record?.undoes ? taskOf(records.get(record.undoes), records) : record?.task;
}
