import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../../state/errors.js';
import { asList } from '../../../state/files/fields.js';
import { readGraph } from '../../../state/plans/active-plan.js';
import { checkPlan, keyOf, verdictOf } from '../../../state/plans/check.js';
import type { Graph } from '../../../state/plans/graph.js';
import type { Project } from '../../../state/project/project.js';
import type { PlanVerdict } from '../../../state/tasks/ledger.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Task } from '../../../state/tasks/task.js';
import { readMembers } from '../../../state/workspace/manifest.js';
import type { ReviewDeps } from '../../verify/review/code-review.js';
import { rulesText } from '../../verify/review/material.js';
import { critiqueOf } from '../../verify/review/plan-review.js';
import { NoVerdict } from '../../verify/review/reviewers.js';
import { updateLedger } from '../store/ledger.js';

export function planText(graph: Graph, plan: Task): string {
  const requirements = asList(plan.stored.requirements).map((text, index) => `${index + 1}. ${text}`);
  const tasks = graph
    .membersOf(plan)
    .map((task) =>
      [
        `${keyOf(task)}: ${task.title}`,
        task.description,
        task.dependencies.length > 0 && `after ${task.dependencies.join(', ').replaceAll(`${plan.id}.`, '')}`,
        task.files.length > 0 && `files: ${task.files.join(', ')}`,
        ...task.criteria.map((text) => `[ ] ${text}${task.commands.has(text) ? ` (${task.commands.get(text)})` : ''}`),
      ]
        .filter(Boolean)
        .join('\n- '),
    );
  return [requirements.length > 0 && `Requirements:\n${requirements.join('\n')}`, ...tasks]
    .filter(Boolean)
    .join('\n\n');
}

function computed(project: Project, id: string): { graph: Graph; plan: Task; verdict: PlanVerdict } {
  const graph = readGraph(project);
  const plan = graph.get(id);
  if (!plan) throw new UserError(`There is no plan ${id}.`);
  const findings = checkPlan(graph, plan, (path) =>
    [project, ...(readMembers(project) ?? [])].some(({ root }) => existsSync(join(root, path))),
  );
  return { graph, plan, verdict: { hash: graph.hashOf(plan), findings, isJudged: false } };
}

async function recorded(project: Project, id: string, verdict: PlanVerdict): Promise<PlanVerdict> {
  await updateLedger(project, (draft) => Object.assign(draft.plans, { [id]: verdict }));
  return verdict;
}

/** What the adversary has said of this very plan stands. */
export async function checkWithoutModel(project: Project, id: string): Promise<PlanVerdict> {
  const [{ verdict }, known] = [computed(project, id), readLedger(project).plans[id]];
  return known?.hash === verdict.hash && known.isJudged ? known : recorded(project, id, verdict);
}

/** The computed check and then, unless that blocks, the adversary. Its verdict stands until the plan changes. */
export async function judgePlan(
  { project, bus, reviewers }: Pick<ReviewDeps, 'project' | 'bus' | 'reviewers'>,
  id: string,
  signal: AbortSignal,
): Promise<PlanVerdict> {
  const { graph, plan, verdict } = computed(project, id);
  const known = readLedger(project).plans[id];
  if (known?.hash === verdict.hash && known.isJudged) return known;
  if (verdictOf(verdict.findings) !== 'block' && reviewers.isOn('adversary')) {
    const material = { Task: plan.title, Plan: planText(graph, plan), "The project's rules": rulesText(project, []) };
    try {
      const { concerns } = await critiqueOf(reviewers, material, signal);
      const judged = concerns.map((text) => ({
        severity: text.startsWith('fail') ? ('block' as const) : ('caution' as const),
        text: `The adversary: ${text}`,
      }));
      Object.assign(verdict, {
        isJudged: true,
        findings: [
          ...judged.filter(({ severity }) => severity === 'block'),
          ...verdict.findings,
          ...judged.filter(({ severity }) => severity !== 'block'),
        ],
      });
    } catch (error) {
      if (!(error instanceof NoVerdict)) throw error;
      verdict.findings.unshift({ severity: 'block', text: error.message });
    }
  }
  bus.emit({
    type: 'judgement',
    reviewer: 'plan check',
    taskId: id,
    hash: verdict.hash,
    outcome: verdictOf(verdict.findings),
  });
  return recorded(project, id, verdict);
}
