import type { Settings } from '../../../gates/facts/settings.js';
import { hasWorktree, readWorktree } from '../../../state/autonomy/worktrees.js';
import { UserError } from '../../../state/errors.js';
import { readGraph, whyNotRunnable } from '../../../state/plans/active-plan.js';
import type { Project } from '../../../state/project/project.js';
import { readPosition } from '../../../state/session/phase-file.js';
import { progressOf, readLedger } from '../../../state/tasks/ledger.js';
import { findTask, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { list } from '../../../state/text/phrases.js';
import { DEFAULT_WORKFLOW, readDefinition } from '../../../state/workflow/definitions.js';
import { runningSessions } from '../../platform/running-sessions.js';
import { updateProgress } from '../store/ledger.js';
import { changeTask } from '../store/queue.js';

/** Gives a task to a session, or to the next one that starts. Its phase and its edits are as they were left. */
export async function claimTask(
  project: Project,
  id: string,
  session: string | undefined,
  { scripts, defaultWorkflow }: Settings,
): Promise<Task> {
  const task = findTask(project, id);
  if (task.list === 'recentlyCompleted')
    throw new UserError(`${task.id} is finished. Start a new task for more work on it.`);
  const { owner } = progressOf(readLedger(project), task.id);
  if (task.list === 'inProgress' && owner !== session && runningSessions(project).some((other) => other.id === owner)) {
    throw new UserError(`${task.id} is in progress in another wogi (${owner}).`);
  }
  const graph = readGraph(project);
  const plan = graph.get(task.plan);
  if (!graph.isLeaf(task))
    throw new UserError(`${task.id} is done when its parts are: ${list(graph.leavesOf(task).map((leaf) => leaf.id))}.`);
  const why = plan && whyNotRunnable(graph, plan, readLedger(project));
  if (why) throw new UserError(`${task.id} cannot start. ${why}`);
  const { phases } = readDefinition(project, task.workflow ?? defaultWorkflow.name);
  // A plan's tasks are not planned again.
  const isPlanned = plan && phases.some(({ needs }) => needs.includes('graph'));
  const unfinished = graph
    .unfinishedBefore(task)
    .flatMap((other) => graph.get(other) ?? [])
    .filter(({ stored }) => !stored.droppedAt);
  if (unfinished.length > 0)
    throw new UserError(
      `${task.id} comes after ${list(unfinished.map((other) => other.id))}, which must be finished first.`,
    );
  await updateProgress(project, task.id, (draft) =>
    Object.assign(draft, {
      owner: session,
      scripts: draft.scripts ?? JSON.stringify(scripts),
      workflow: draft.workflow ?? (isPlanned ? { ...defaultWorkflow, name: DEFAULT_WORKFLOW } : defaultWorkflow),
    }),
  );
  const cleared = { parkedAt: undefined, blockedReason: undefined, droppedAt: undefined };
  return changeTask(project, task.id, 'inProgress', {
    startedAt: task.stored.startedAt ?? new Date().toISOString(),
    ...cleared,
  });
}

export async function parkTask(project: Project, id: string): Promise<void> {
  await changeTask(project, id, 'ready', { parkedAt: new Date().toISOString() });
}

/** The task in progress that no running wogi has, the one that was started last if there are several. */
export function unclaimedTask(project: Project): Task | undefined {
  const [ledger, running] = [readLedger(project), runningSessions(project).map(({ id }) => id)];
  return readTasks(project).findLast(
    ({ id, member, list: where }) =>
      where === 'inProgress' &&
      !member &&
      !hasWorktree(project, id) &&
      !running.includes(progressOf(ledger, id).owner ?? ''),
  );
}

/** Gives that task to a session, and returns its id. */
export async function adoptUnclaimedTask(project: Project, session: string): Promise<string | undefined> {
  const task = unclaimedTask(project);
  if (!task) return undefined;

  // A task that WogiFlow left in progress goes on from its phase, as far as it has what that needs.
  const left = readPosition(project);
  await updateProgress(project, task.id, (draft) => {
    if (!draft.owner && left.task?.id === task.id) draft.phase ??= left.phase;
    draft.owner = session;
  });
  return task.id;
}

/** Why only a worker can take a task. */
export function whyForWorkers(project: Project, { id, member }: Task): string | undefined {
  const tree = readWorktree(project, id);
  if (member) return `It is for ${member}, where a worker does it once autonomous mode is started.`;
  return tree && `Its work is on the branch ${tree.branch}. A run with --workers goes on with it.`;
}
