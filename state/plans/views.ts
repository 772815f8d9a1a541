import { viewOfForeign } from '../frameworks/foreign.js';
import { readForeignPlans } from '../frameworks/read.js';
import type { Project } from '../project/locate.js';
import type { PlanView } from '../project/position.js';
import type { Task } from '../tasks/task.js';
import { keyOf } from './check.js';
import type { Graph } from './graph.js';
import { readGraph } from './store.js';

/** wogi's own plans, and other frameworks' that have not been imported. */
export function allPlans(project: Project): { plans: PlanView[]; problems: string[] } {
  const graph = readGraph(project);
  const { plans, problems } = readForeignPlans(project);
  return {
    plans: [
      ...graph.plans.map((plan) => viewOf(graph, plan)),
      ...plans.filter(({ id }) => !graph.get(id)).map(viewOfForeign),
    ],
    problems,
  };
}

export function viewOf(graph: Graph, plan: Task): PlanView {
  const rows = (task: Task, depth: number): PlanView['tasks'] =>
    graph.childrenOf(task).flatMap((child) => [
      {
        id: keyOf(child),
        title: child.title,
        status: child.unverified.length > 0 ? 'unverified' : graph.statusOf(child),
        depth,
        isLeaf: graph.isLeaf(child),
      },
      ...rows(child, depth + 1),
    ]);
  const phase =
    plan.list === 'backlog'
      ? 'archived'
      : graph.isFinished(plan)
        ? graph.membersOf(plan).some(({ unverified }) => unverified.length > 0)
          ? 'implemented, unverified'
          : 'completed'
        : plan.stored.confirmedAt
          ? 'executing'
          : 'planning';
  return { id: plan.id, title: plan.title, phase, tasks: rows(plan, 0) };
}
