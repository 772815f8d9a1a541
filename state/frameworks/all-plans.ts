import { readGraph } from '../plans/active-plan.js';
import type { PlanView } from '../plans/plan-view.js';
import { viewOf } from '../plans/to-view.js';
import type { Project } from '../project/project.js';
import { viewOfForeign } from './foreign.js';
import { readForeignPlans } from './read.js';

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
