import { viewOfForeign } from '../frameworks/foreign.js';
import { readForeignPlans } from '../frameworks/read.js';
import type { Project } from '../project/locate.js';
import type { PlanView } from '../project/position.js';
import { readGraph, viewOf } from './store.js';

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
