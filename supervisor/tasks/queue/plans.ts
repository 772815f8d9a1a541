import { isAbsolute, normalize, relative } from 'node:path';
import { UserError } from '../../../state/errors.js';
import type { ForeignPlan } from '../../../state/frameworks/foreign.js';
import { readGraph } from '../../../state/plans/active-plan.js';
import type { NodeStatus } from '../../../state/plans/graph.js';
import type { Project } from '../../../state/project/project.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { List, Task } from '../../../state/tasks/task.js';
import { updateProgress } from '../store/ledger.js';
import { rollUp, setActivePlan, storeTasks } from '../store/plans.js';
import { changeTask, replaceTasks } from '../store/queue.js';

const LISTS: Partial<Record<NodeStatus, List>> = {
  completed: 'recentlyCompleted',
  skipped: 'recentlyCompleted',
  blocked: 'blocked',
};

/** Copies another framework's plan into the queue. Its criteria come as text only, so nothing in them is ever run. */
export async function importPlan(project: Project, { id, title, framework, tasks }: ForeignPlan): Promise<void> {
  const graph = readGraph(project);
  const earlier = graph.get(id);
  if (earlier && (!earlier.stored.importedFrom || graph.membersOf(earlier).some(({ stored }) => stored.startedAt)))
    throw new UserError(`${id} is in the queue already, and work on it has begun.`, 1);
  if (tasks.length === 0) throw new UserError(`${id} has no tasks yet.`, 1);
  const inside = (paths: string[] = []): string[] =>
    paths
      .map((path) => (isAbsolute(path) ? relative(project.root, path) : normalize(path)))
      .filter((path) => !/^(\.\.(\/|$)|[a-z]:|$)/i.test(path));
  const planned = tasks.map(({ status, criteria, files, creates, ...task }) => ({
    ...task,
    files: inside(files),
    creates: inside(creates),
    criteria: criteria.map((text) => ({ text })),
    list: tasks.some(({ parent }) => parent === task.id) ? undefined : LISTS[status],
    ...(LISTS[status] === 'recentlyCompleted' && {
      summary: `It was ${status} in ${framework}; wogi has not checked it.`,
    }),
  }));
  const now = new Date().toISOString();
  await storeTasks(project, id, planned);
  await replaceTasks(project, (task) => task.id === id, [
    { list: 'ready', stored: { id, title, type: 'plan', importedFrom: framework, createdAt: now, confirmedAt: now } },
  ]);
  await setActivePlan(project, id);
  await rollUp(project);
}

/** Hands a plan that the person has approved over to its tasks. */
export async function confirmPlan(project: Project, id: string): Promise<void> {
  await setActivePlan(project, id);
  await updateProgress(project, id, (draft) => Object.assign(draft, { unheard: [] }));
  await changeTask(project, id, 'ready', { confirmedAt: new Date().toISOString() });
}

/** Moves a plan and its unfinished tasks to the backlog. */
export async function archivePlan(project: Project, id: string): Promise<void> {
  const archivedAt = new Date().toISOString();
  for (const task of withItsTasks(project, id).filter(({ list }) => list !== 'recentlyCompleted' && list !== 'backlog'))
    await changeTask(project, task.id, 'backlog', { archivedAt, archivedFrom: task.list });
}

/** Makes a plan the one whose tasks run, and brings it back if it was archived. */
export async function switchToPlan(project: Project, id: string): Promise<void> {
  for (const { id: taskId, stored } of withItsTasks(project, id).filter((task) => task.stored.archivedAt)) {
    const list = stored.archivedFrom === 'blocked' ? 'blocked' : 'ready';
    await changeTask(project, taskId, list, { archivedAt: undefined, archivedFrom: undefined });
  }
  await setActivePlan(project, id);
}

const withItsTasks = (project: Project, id: string): Task[] =>
  readTasks(project).filter((task) => task.id === id || task.plan === id);
