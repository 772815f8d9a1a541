import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { fromBytes } from '../../platform/git/run.js';
import type { WorkChange } from '../../protocol/task-changes.js';
import type { Checkpoint } from './records.js';
import { workChanges } from './work-changes.js';

/** What a rewind means for a task's files. It can reach back past the task, and what it reverts there is not the task's. */
export function rewoundWork(
  project: Project,
  { id, progress }: TaskState,
  rewind: Checkpoint,
  newestFirst: readonly Checkpoint[],
): WorkChange[] {
  const past = newestFirst
    .filter((call) => call.id !== rewind.id)
    .flatMap((call) => workChanges(project, call).map((change) => ({ ...change, isOwn: call.task === id })));

  return workChanges(project, rewind).flatMap((change) => {
    const versions = past.filter(({ name }) => name === change.name);
    const known = Object.hasOwn(progress.changed, change.name) ? progress.changed[change.name] : undefined;
    if (!known) return versions.some(({ isOwn, after }) => isOwn && after && after === change.after) ? change : [];

    const source = versions.findIndex(({ before }) => before === change.after);
    const start = versions.findIndex(({ isOwn, before }) => isOwn && before === known.before);
    const isFromBeforeTask = start >= 0 && source > start;
    return isFromBeforeTask ? { ...change, after: known.before } : change;
  });
}

/** The rewind as a checkpoint of the task's, so that undoing it gives the task back its own files and no others. */
export function asOfTask(rewind: Checkpoint, task: string, work: readonly WorkChange[]): Checkpoint {
  const paths = new Set(work.map(({ path }) => path));
  const changes = rewind.changes?.map((change) =>
    paths.has(join(rewind.root, fromBytes(change.path))) ? change : { ...change, isBesideTask: true },
  );
  return { ...rewind, task, changes };
}
