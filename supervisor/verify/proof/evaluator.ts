import { type Grades, gradesSchema } from '../../../state/review/verdicts.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import { shortHash } from '../../../state/text/hash.js';
import type { Outcome } from '../checks/prover.js';
import { isRealPlace, patchOf } from '../review/material.js';
import instructions from '../review/prompts/evaluator.md';
import { NoVerdict } from '../review/reviewers.js';
import type { CheckResult, Evidence, ProofDeps } from './evidence.js';

/** The last of a task's checks. A verdict stands until the code or the spec changes, so asking again buys no second opinion. */
export async function evaluate(evidence: Evidence, deps: ProofDeps, earlier: CheckResult[]): Promise<Outcome> {
  const { bus, tasks, prover, reviewers } = deps;
  const { id, task, spec, progress } = evidence.state;
  if (!reviewers.isOn('evaluator')) return { state: 'skipped', detail: 'it is turned off' };
  if (earlier.some(({ state }) => state === 'failed' || state === 'missing')) return { state: 'pending' };
  if (progress.verdicts.silence?.isWaived)
    return { state: 'skipped', detail: 'it gave no verdict, and a person let the task go on' };
  const criteria = spec.criteria.length > 0 ? spec.criteria : [{ text: task.title }];
  const hash = shortHash(JSON.stringify([await prover.codeHash(), criteria]));
  if (progress.verdicts.evaluation?.hash === hash) return outcomeOf(progress.verdicts.evaluation, criteria);
  try {
    const grades = await grade(evidence, deps, criteria, earlier);
    await tasks.apply({ type: 'verdicts', id, verdicts: { evaluation: { hash, ...grades }, silence: undefined } });
    bus.emit({
      type: 'judgement',
      reviewer: 'evaluator',
      taskId: id,
      hash,
      outcome: grades.grades.map((each) => each.grade).join(', '),
    });
    return outcomeOf(grades, criteria);
  } catch (error) {
    if (!(error instanceof NoVerdict)) throw error;
    await tasks.apply({ type: 'verdicts', id, verdicts: { silence: { cause: error.message, isWaived: false } } });
    return { state: 'missing', detail: `${error.message}. Tell the person, who can let the task go on without it.` };
  }
}

async function grade(
  { state, diff, summary, signal }: Evidence,
  { project, config, reviewers }: ProofDeps,
  criteria: Criterion[],
  proof: CheckResult[],
): Promise<Grades> {
  const material = {
    Task: state.task.title,
    Criteria: criteria
      .map(
        ({ text, command }, index) =>
          `${index + 1}. ${text}${command ? `\n   Its command, which passed: ${command}` : ''}`,
      )
      .join('\n'),
    Proof: proof
      .filter(({ state }) => state === 'passed' || state === 'warning')
      .map((check) => `- ${check.name}: ${check.state} ${check.detail ?? ''}`)
      .join('\n'),
    "The author's summary": summary,
    Diff: (await patchOf(config.settings, diff)) || 'The task has changed no file.',
  };
  const faultOf = ({ grades }: Grades): string | undefined => {
    if (
      grades
        .map(({ criterion }) => criterion)
        .sort((a, b) => a - b)
        .join() !== criteria.map((_each, index) => index + 1).join()
    )
      return `each of the ${criteria.length} criteria needs exactly one grade`;
    const bare = grades.find((each) => each.grade === 'pass' && each.citations.length === 0);
    const invented = grades
      .flatMap(({ citations }) => citations)
      .find(({ file, line }) => !isRealPlace(project, diff, file, line));
    return invented
      ? `there is no ${invented.file}:${invented.line}`
      : bare && `the pass for criterion ${bare.criterion} cites nothing`;
  };
  return reviewers.ask('evaluator', { instructions, material, schema: gradesSchema, faultOf }, signal);
}

/** What is only partly met, or not really tested by its command, waits for a person's word. */
function outcomeOf({ grades }: Grades, criteria: Criterion[]): Outcome {
  const doubted = grades
    .map((each) => ({ ...each, ...criteria[each.criterion - 1] }))
    .filter((each) => each.grade !== 'pass' || (each.command && !each.commandTestsIt));
  const detail = doubted
    .map(({ text, grade: mark, reason, citations }) => {
      const places = citations.map(({ file, line }) => ` ${file}:${line}`).join(',');
      return `"${text}": ${mark === 'pass' ? 'its command does not test it' : mark}. ${reason}${places}`;
    })
    .join('\n');
  if (doubted.some((each) => each.grade === 'fail')) return { state: 'failed', detail };
  return doubted.length > 0
    ? { state: 'warning', detail, unverified: doubted.flatMap(({ text }) => text ?? []) }
    : { state: 'passed' };
}
