import { sameName } from '../../../state/files/fields.js';
import { editJson } from '../../../state/files/json-edit.js';
import { activePlanPath, readGraph } from '../../../state/plans/active-plan.js';
import type { Project } from '../../../state/project/project.js';
import { updateFile } from '../../../state/store/update-file.js';
import type { List, Task } from '../../../state/tasks/task.js';
import { updateLedger } from './ledger.js';
import { changeTask, replaceTasks } from './queue.js';

/** A task of a plan, with ids as the plan gives them. */
export interface PlannedTask {
  id: string;
  title: string;
  description?: string;
  type?: string;
  agentType?: string;
  level?: string;
  parent?: string;
  member?: string;
  after?: string[];
  files?: string[];
  creates?: string[];
  covers?: number[];
  criteria?: { text: string; command?: string }[];
  list?: List;
}

export async function setActivePlan(project: Project, plan: string): Promise<void> {
  await updateFile(project, activePlanPath(project), (text = '{}\n') => editJson(text, ['plan'], plan));
}

/** Puts a plan's tasks in the queue, in place of those that it had and that have not been started. */
export async function storeTasks(project: Project, plan: string, planned: PlannedTask[]): Promise<void> {
  const graph = readGraph(project);
  const isReplaced = (task: Task): boolean =>
    task.plan === plan && !task.stored.startedAt && task.list !== 'recentlyCompleted';
  const own = (key: string): string =>
    planned.some(({ id }) => id === key) || !graph.get(key) ? `${plan}.${key}` : key;
  const tasks = planned.map(
    ({ id, after = [], parent, files = [], creates = [], criteria = [], list = 'ready', ...rest }, index) => {
      const isTwin = planned.findIndex((other) => sameName(other.id, id)) < index;
      const stored = {
        id: `${plan}.${id}${isTwin ? `-${index}` : ''}`,
        type: 'feature',
        level: 'L2',
        ...rest,
        plan,
        key: id,
        parent: parent ? own(parent) : plan,
        dependencies: after.map(own),
        files: [...new Set([...files, ...creates])],
        creates,
        acceptanceCriteria: criteria,
        createdAt: new Date(Date.now() + index).toISOString(),
      };
      return { list, stored };
    },
  );
  const isKept = (id: string): boolean => graph.tasks.some((task) => task.id === id && !isReplaced(task));
  await replaceTasks(
    project,
    isReplaced,
    tasks.filter(({ stored }) => !isKept(stored.id)),
  );
}

/** Completes each parent whose children are all done and verified. */
export async function rollUp(project: Project): Promise<void> {
  const graph = readGraph(project);
  const isOpenParent = (task: Task): boolean => task.list === 'ready' && !graph.isLeaf(task);
  // No worker takes a parent, so nothing has proved the criteria of its own.
  const unprovedOf = (task: Task): string[] => (isOpenParent(task) && task.plan ? task.criteria : task.unverified);
  const isSure = (task: Task): boolean =>
    graph.childrenOf(task).every((child) => unprovedOf(child).length === 0 && isSure(child));
  for (const task of graph.tasks.filter((each) => isOpenParent(each) && graph.isFinished(each) && isSure(each))) {
    await changeTask(project, task.id, 'recentlyCompleted', {
      completedAt: new Date().toISOString(),
      summary: 'All its tasks are done.',
      unverifiedCriteria: unprovedOf(task).length > 0 ? unprovedOf(task) : undefined,
    });
    await updateLedger(project, (draft) => void delete draft.tasks[task.id]);
  }
}
