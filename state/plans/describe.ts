import { columns } from '../text/columns.js';
import type { PlanView } from './plan-view.js';

export function progressOfPlan({ tasks }: PlanView): string {
  const leaves = tasks.filter(({ isLeaf }) => isLeaf);
  return `${leaves.filter(({ status }) => status === 'completed' || status === 'skipped').length}/${leaves.length}`;
}

export const phaseOfPlan = ({ phase, inferred }: PlanView): string =>
  `${phase ?? ''}${inferred?.includes('phase') ? ' (inferred)' : ''}`;

export const planLine = (plan: PlanView): string =>
  [plan.framework, plan.id, plan.title !== plan.id && plan.title, phaseOfPlan(plan), `${progressOfPlan(plan)} done`]
    .filter(Boolean)
    .join(' · ');

export const planTable = ({ tasks, inferred }: PlanView): string =>
  columns(
    tasks.map(({ id, title, status, depth }) => [
      `${'· '.repeat(depth)}${id}`,
      `${status}${inferred?.includes('status') ? ' (inferred)' : ''}`,
      title,
    ]),
  ).replace(/^(?=.)/gm, '  ');
