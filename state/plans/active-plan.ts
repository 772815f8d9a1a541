import { join } from 'node:path';
import * as z from 'zod';
import { anyCase, looseText } from '../files/lenient.js';
import { readJson } from '../files/read-json.js';
import type { Project } from '../project/project.js';
import type { Ledger } from '../tasks/ledger.js';
import { readAllTasks } from '../tasks/queue.js';
import type { Task } from '../tasks/task.js';
import { verdictOf } from './check.js';
import { Graph } from './graph.js';

export const readGraph = (project: Project): Graph => new Graph(readAllTasks(project));

export const activePlanPath = ({ root }: Project): string => join(root, '.workflow/state/active-plan.json');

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

/** Why a plan's tasks may not run. */
export function whyNotRunnable(graph: Graph, plan: Task, { plans }: Ledger): string | undefined {
  const verdict = plans[plan.id];
  if (!plan.stored.confirmedAt) return `Its plan, ${plan.id}, has not been confirmed.`;
  if (verdict?.hash !== graph.hashOf(plan))
    return `Its plan has not been checked as it is now. Run "wogi plan check ${plan.id}".`;
  return verdictOf(verdict.findings) === 'block' ? `Its plan is blocked: ${verdict.findings[0]?.text}` : undefined;
}
