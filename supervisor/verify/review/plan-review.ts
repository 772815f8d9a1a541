import { critiqueSchema, designSchema, RUBRIC } from '../../../state/review/verdicts.js';
import { taskFacts } from '../../../state/tasks/describe-task.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { shortHash } from '../../../state/text/hash.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { ReviewDeps } from './code-review.js';
import { rulesText } from './material.js';
import adversary from './prompts/adversary.md';
import architect from './prompts/architect.md';
import { type Material, NoVerdict, type Reviewers } from './reviewers.js';

type Critique = NonNullable<Progress['verdicts']['critique']>;

const MOST_ROUNDS = 3;

const HEADINGS = {
  approach: 'Approach',
  dataModel: 'Data model',
  journeys: "Users' journeys",
  whatIsNew: 'What is new',
  alternatives: 'Alternatives',
  risks: 'Risks',
  reversibility: 'Reversibility',
  dependencies: 'Dependencies',
};

/**
 * One round: the architect plans from the spec, and the adversary judges the plan. Returns the objections if the author
 * is to try again. After the last round, or if a reviewer gives no answer, the person decides with the concerns in view.
 */
export async function reviewPlan(
  { project, bus, tasks, reviewers }: Pick<ReviewDeps, 'project' | 'bus' | 'tasks' | 'reviewers'>,
  state: TaskState,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { id, spec, files, progress } = state;
  const { plan: earlier, critique: last, rounds } = progress.verdicts;
  const hashOf = (plan = ''): string => shortHash(spec.hash + plan);
  if (!reviewers.isOn('architect') && !reviewers.isOn('adversary')) return undefined;
  if (
    Object.values(progress.steps).some(({ approved }) => approved?.spec === spec.hash) ||
    (last?.hash === hashOf(earlier?.text) && (last.isPassed || rounds >= MOST_ROUNDS))
  )
    return undefined;
  const material = {
    Task: taskFacts(state).join('\n'),
    Spec: spec.text,
    "The project's rules": rulesText(project, files),
  };
  let plan: string | undefined;
  let critique: Omit<Critique, 'hash'>;
  let round = rounds + 1;
  try {
    if (rounds >= MOST_ROUNDS) throw new NoVerdict('This version has not been judged: the rounds are used up.');
    const objections =
      last && !last.isPassed ? { 'The refused plan': earlier?.text, Objections: last.concerns.join('\n') } : {};
    plan = reviewers.isOn('architect') ? await writePlan(reviewers, { ...material, ...objections }, signal) : undefined;
    critique = reviewers.isOn('adversary')
      ? await critiqueOf(reviewers, { ...material, Plan: plan }, signal)
      : { isPassed: true, concerns: [] };
  } catch (error) {
    if (!(error instanceof NoVerdict)) throw error;
    critique = { isPassed: false, concerns: [...new Set([error.message, ...(last?.concerns ?? [])])] };
    round = MOST_ROUNDS;
  }
  const hash = hashOf(plan);
  await tasks.apply({
    type: 'verdicts',
    id,
    verdicts: {
      plan: plan ? { hash: spec.hash, text: plan } : undefined,
      critique: { hash, ...critique },
      rounds: critique.isPassed ? rounds : round,
    },
  });
  bus.emit({
    type: 'judgement',
    reviewer: 'adversary',
    taskId: id,
    hash,
    outcome: critique.isPassed ? 'The plan stands.' : `The plan is not accepted. ${critique.concerns[0]}`,
  });
  if (critique.isPassed || round >= MOST_ROUNDS) return undefined;
  return `The adversary has refused the plan, in round ${round} of ${MOST_ROUNDS}:\n${critique.concerns.join('\n')}\nMend the spec, and submit it again.`;
}

async function writePlan(reviewers: Reviewers, material: Material, signal: AbortSignal): Promise<string> {
  const plan: Record<string, string> = await reviewers.ask(
    'architect',
    { instructions: architect, material, schema: designSchema },
    signal,
  );
  return maskSecrets(
    Object.entries(HEADINGS)
      .map(([key, heading]) => `${heading}: ${plan[key]}`)
      .join('\n'),
  );
}

export async function critiqueOf(
  reviewers: Reviewers,
  material: Material,
  signal: AbortSignal,
): Promise<Omit<Critique, 'hash'>> {
  const answer = await reviewers.ask(
    'adversary',
    { instructions: adversary, material, schema: critiqueSchema },
    signal,
  );
  const those = (wanted: string): string[] =>
    RUBRIC.filter((point) => answer[point].verdict === wanted).map((point) =>
      maskSecrets(`${wanted}, ${point}: ${answer[point].evidence}`),
    );
  return { isPassed: those('fail').length === 0, concerns: [...those('fail'), ...those('concern')] };
}
