import { isAbsolute, normalize, relative } from 'node:path';
import { UserError } from '../../../state/errors.js';
import type { ForeignPlan } from '../../../state/frameworks/foreign.js';
import type { NodeStatus } from '../../../state/plans/graph.js';
import { readGraph, rollUp, setActivePlan, storeTasks } from '../../../state/plans/store.js';
import type { Project } from '../../../state/project/project.js';
import { replaceTasks } from '../../../state/tasks/queue.js';
import type { List } from '../../../state/tasks/task.js';

const LISTS: Partial<Record<NodeStatus, List>> = {
  completed: 'recentlyCompleted',
  skipped: 'recentlyCompleted',
  blocked: 'blocked',
};

/** Copies another framework's plan into the queue. Its criteria come as text only, so nothing in them is ever run. */
export function importPlan(project: Project, { id, title, framework, tasks }: ForeignPlan): void {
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
  storeTasks(project, id, planned);
  replaceTasks(project, (task) => task.id === id, [
    { list: 'ready', stored: { id, title, type: 'plan', importedFrom: framework, createdAt: now, confirmedAt: now } },
  ]);
  setActivePlan(project, id);
  rollUp(project);
}
