import { join } from 'node:path';
import * as z from 'zod';
import { sameName } from '../files/fields.js';
import { editJson } from '../files/json-edit.js';
import { anyCase, looseText } from '../files/lenient.js';
import { readJson } from '../files/read.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { type Ledger, updateLedger } from '../tasks/ledger.js';
import { changeTask, readAllTasks, replaceTasks } from '../tasks/queue.js';
import type { List, Task } from '../tasks/task.js';
import { verdictOf } from './check.js';
import { Graph } from './graph.js';

/** A task of a plan, with ids as the plan gives them. */
export interface PlannedTask {
  id: string;
  title: string;
  description?: string;
  type?: string;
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

export const readGraph = (project: Project): Graph => new Graph(readAllTasks(project));

export const activePlanPath = ({ root }: Project): string => join(root, '.workflow/state/active-plan.json');

export function setActivePlan(project: Project, plan: string): void {
  updateFile(project, activePlanPath(project), (text = '{}\n') => editJson(text, ['plan'], plan));
}

/** The plan whose tasks run. Once the chosen one is over, the oldest that is open takes its place. */
export function activePlan(project: Project, graph: Graph): Task | undefined {
  const open = graph.plans.filter(
    (plan) => plan.stored.confirmedAt && plan.list !== 'backlog' && !graph.isFinished(plan),
  );
  const chosen =
    open.length > 1
      ? readJson(activePlanPath(project), anyCase(z.object({ plan: looseText.optional() })))?.plan
      : undefined;
  return open.find(({ id }) => id === chosen) ?? open[0];
}

/** Puts a plan's tasks in the queue, in place of those that it had and that have not been started. */
export function storeTasks(project: Project, plan: string, planned: PlannedTask[]): void {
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
  replaceTasks(
    project,
    isReplaced,
    tasks.filter(({ stored }) => !isKept(stored.id)),
  );
}

/** Why a plan's tasks may not run. */
export function whyNotRunnable(graph: Graph, plan: Task, { plans }: Ledger): string | undefined {
  const verdict = plans[plan.id];
  if (!plan.stored.confirmedAt) return `Its plan, ${plan.id}, has not been confirmed.`;
  if (verdict?.hash !== graph.hashOf(plan))
    return `Its plan has not been checked as it is now. Run "wogi plan check ${plan.id}".`;
  return verdictOf(verdict.findings) === 'block' ? `Its plan is blocked: ${verdict.findings[0]?.text}` : undefined;
}

/** Completes each parent whose children are all done and verified. */
export function rollUp(project: Project): void {
  const graph = readGraph(project);
  const isOpenParent = (task: Task): boolean => task.list === 'ready' && !graph.isLeaf(task);
  // No worker takes a parent, so nothing has proved the criteria of its own.
  const unprovedOf = (task: Task): string[] => (isOpenParent(task) && task.plan ? task.criteria : task.unverified);
  const isSure = (task: Task): boolean =>
    graph.childrenOf(task).every((child) => unprovedOf(child).length === 0 && isSure(child));
  for (const task of graph.tasks.filter((each) => isOpenParent(each) && graph.isFinished(each) && isSure(each))) {
    changeTask(project, task.id, 'recentlyCompleted', {
      completedAt: new Date().toISOString(),
      summary: 'All its tasks are done.',
      unverifiedCriteria: unprovedOf(task).length > 0 ? unprovedOf(task) : undefined,
    });
    updateLedger(project, (draft) => void delete draft.tasks[task.id]);
  }
}
