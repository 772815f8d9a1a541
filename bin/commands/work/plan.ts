import { existsSync } from 'node:fs';
import { UserError } from '../../../state/errors.js';
import { allPlans } from '../../../state/frameworks/all-plans.js';
import { readForeignPlans } from '../../../state/frameworks/read.js';
import { activePlan, readGraph } from '../../../state/plans/active-plan.js';
import { describeVerdict, verdictOf } from '../../../state/plans/check.js';
import { planLine, planTable } from '../../../state/plans/describe.js';
import { refuseForeignConfig } from '../../../state/project/foreign-config.js';
import { detectMode, projectConfigPath } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { type PlanVerdict, readLedger } from '../../../state/tasks/ledger.js';
import { oneLine } from '../../../state/text/printable.js';
import { checkWithoutModel, judgePlan } from '../../../supervisor/tasks/plans/judge.js';
import { archivePlan, importPlan, switchToPlan } from '../../../supervisor/tasks/queue/plans.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { requirePerson } from '../sessions.js';
import { detectChecks } from '../setup/detect-checks.js';
import { writeConfig } from '../setup/write-config.js';
import { withReviewers } from '../with-reviewers.js';

function choose<T extends { id: string }>(plans: T[], id: string | undefined, usual?: string): T {
  const wanted = (id ?? usual)?.toLowerCase();
  const [plan, ...others] = plans.filter((each) => each.id.toLowerCase() === (wanted ?? each.id.toLowerCase()));
  if (plan && others.length === 0) return plan;
  const known = plans.map((each) => each.id).join(', ');
  throw new UserError(
    plan
      ? `Name the plan: ${known}.`
      : `There is no ${id ? `plan ${id}` : 'such plan'}.${known ? ` There are: ${known}.` : ''}`,
  );
}

const judged = (id: string, { findings, hash }: PlanVerdict, ...before: string[]): CommandResult => ({
  data: { id, hash, verdict: verdictOf(findings), findings },
  text: [...before, describeVerdict(findings)].join('\n'),
});

export async function run({ project, flags, operands: [verb = 'list', id] }: CommandInput): Promise<CommandResult> {
  const graph = readGraph(project);
  const active = activePlan(project, graph)?.id;
  if (verb === 'list') {
    const { plans, problems } = allPlans(project);
    const lines = plans.map((plan) => `${plan.id === active ? '*' : ' '} ${oneLine(planLine(plan))}`);
    return {
      data: plans.map((plan) => ({ ...plan, isActive: plan.id === active })),
      problems,
      text: lines.join('\n') || 'No plans. /wogi-plan GOAL, in wogi, makes one.',
    };
  }
  if (verb === 'show') {
    const { plans, problems } = allPlans(project);
    const plan = choose(plans, id, active);
    const [own, last] = [graph.get(plan.id), readLedger(project).plans[plan.id]];
    const verdict = own && last?.hash === graph.hashOf(own) ? last.findings : undefined;
    const checked = verdict ? describeVerdict(verdict) : own && 'It has not been checked as it is now.';
    return {
      data: { ...plan, verdict: verdict && verdictOf(verdict) },
      problems,
      text: [oneLine(planLine(plan)), planTable(plan), checked].filter(Boolean).join('\n'),
    };
  }
  await requirePerson(project);
  if (verb === 'import') return importForeignPlan(project, id);
  const plan = choose(graph.plans, id, verb === 'check' ? active : undefined);
  if (verb === 'check') {
    const verdict = flags.computed
      ? await checkWithoutModel(project, plan.id)
      : await withReviewers(project, (deps, signal) => judgePlan(deps, plan.id, signal));
    return { ...judged(plan.id, verdict), exitCode: verdictOf(verdict.findings) === 'block' ? 1 : 0 };
  }
  await (verb === 'archive' ? archivePlan : switchToPlan)(project, plan.id);
  return {
    data: { id: plan.id },
    text:
      verb === 'archive'
        ? `Archived ${plan.id}. "wogi plan switch ${plan.id}" brings it back.`
        : `${plan.id} is the active plan.`,
  };
}

async function importForeignPlan(project: Project, id: string | undefined): Promise<CommandResult> {
  if (detectMode(project).framework === 'WogiFlow')
    throw new UserError('WogiFlow drives this project.\nRun "wogi init" to take over first.');
  refuseForeignConfig(project);
  const { plans, problems } = readForeignPlans(project);
  const plan = choose(plans, id);
  // A task whose file cannot be read would be left out without a word.
  const own = problems.filter((problem) => plans.length === 1 || problem.includes(plan.id));
  if (own.length > 0) throw new UserError(own.join('\n'));
  await importPlan(project, plan);
  const isNew =
    !existsSync(projectConfigPath(project)) && (await writeConfig(project, Object.entries(detectChecks(project))));
  const turnedOn = isNew
    ? ['The workflow is on from the next start of wogi. "wogi init" lets wogi run the checks itself.']
    : [];
  return judged(
    plan.id,
    await checkWithoutModel(project, plan.id),
    `Imported ${plan.id} from ${plan.framework}, whose files are as they were.`,
    ...turnedOn,
  );
}
