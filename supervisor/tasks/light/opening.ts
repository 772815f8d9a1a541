import { taskFromPrompt } from '../../../gates/prompts/task-from-prompt.js';
import { isLarge } from '../../../gates/work/edits.js';
import { hasLogEntry } from '../../../state/memory/request-log.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import type { Clock } from '../../platform/clock.js';
import { diffOf } from '../../verify/change/task-diff.js';
import { queueRequested } from '../current/requested-task.js';
import type { StartDeps } from '../phases/starting.js';
import { prepareTask } from '../phases/starting.js';
import { updateProgress } from '../store/ledger.js';
import { changeTask, replaceTasks } from '../store/queue.js';
import { finishedBefore, reopen } from './reopening.js';

export interface OpeningDeps extends StartDeps {
  clock: Clock;
}

/** Gives an edit of these files a task: the one just finished if it follows on from that, or else a new one. */
export async function openTaskFor(deps: OpeningDeps, files: readonly string[]): Promise<void> {
  const { tasks, current, routing } = deps;
  const prompts = [...routing.request];
  const { title, type } = taskFromPrompt(routing.wording) ?? { title: `Change ${list(files, 3)}`, type: 'feature' };

  const finished = await finishedBefore(deps, files);
  if (finished) {
    await reopen(deps, finished, { title, type, prompts });
  } else {
    const id = await queueRequested(tasks, { title, type, level: 'L3' }, prompts);
    await current.start(id, {}, (draft) => Object.assign(draft, { isOpenedByEdit: true }));
  }
  routing.markRouted();
  await prepareTask(deps);
}

/** The higher level has the work judged more closely. It does not stop the work for a spec. */
export async function raiseIfOutgrown({ project, current }: StartDeps): Promise<void> {
  const { state } = current;
  if (state?.level !== 'L3' || !isLarge(state.progress)) return;

  await current.transact(async () => {
    await updateProgress(project, state.id, (draft) =>
      Object.assign(draft, { skipsPlanning: true, phase: state.phase.id }),
    );
    await changeTask(project, state.id, undefined, { level: 'L2' });
  });
}

/** By the files as they are, since the person may have discarded the work. Without checkpoints wogi cannot tell, and assumes so. */
export async function hasChanges({ project, checkpointer }: StartDeps, state: TaskState): Promise<boolean> {
  const diff = await diffOf(state, project.root, checkpointer.history.shadow);
  return diff.length + state.progress.modes.length > 0 || !(await checkpointer.isAvailable());
}

/** Takes back a task that an edit has opened, if that edit was refused or undone. */
export async function closeIfUnchanged(deps: StartDeps): Promise<void> {
  const { state } = deps.current;
  if (state?.progress.isOpenedByEdit && !(await hasChanges(deps, state))) await closeUnchanged(deps, state);
}

export function closeUnchanged(deps: StartDeps, state: TaskState): Promise<void> {
  return deps.current.leave(async (id) => {
    await putAway(deps, state);
    await deps.tasks.apply({ type: 'forget', id });
  });
}

function putAway({ project }: StartDeps, { id, progress: { followUp } }: TaskState): Promise<unknown> {
  const now = new Date().toISOString();
  if (followUp) return changeTask(project, id, 'recentlyCompleted', { completedAt: now, outcome: followUp.outcome });
  return hasLogEntry(project, id)
    ? changeTask(project, id, 'backlog', { droppedAt: now, dropReason: 'Its changes were taken back.' })
    : replaceTasks(project, (task) => task.id === id, []);
}
