import type { Task } from '../tasks/task.js';
import { keyOf } from './check.js';
import type { Graph } from './graph.js';
import type { PlanView } from './plan-view.js';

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
