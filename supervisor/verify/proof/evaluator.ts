import type { Project } from '../../../state/project/project.js';
import { type Grades, gradesSchema } from '../../../state/review/verdicts.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import { shortHash } from '../../../state/text/hash.js';
import type { CheckDeps, CheckResult, Evidence } from '../checks/evidence.js';
import type { CheckOutcome } from '../checks/outcome.js';
import { holdsUp } from '../checks/outcome.js';
import { isRealPlace } from '../review/material.js';
import instructions from '../review/prompts/evaluator.md';
import type { Reviewers } from '../review/reviewers.js';
import { NoVerdict } from '../review/reviewers.js';
import { materialFor, personsWords } from './evaluator-material.js';

export interface ProofDeps extends CheckDeps {
  reviewers: Reviewers;
}

/** The last of a task's checks. A verdict stands until the code or the request changes, so asking again buys no second opinion. */
export async function evaluate(
  evidence: Evidence,
  deps: ProofDeps,
  others: readonly CheckResult[],
): Promise<CheckOutcome> {
  const { project, bus, tasks, prover, reviewers } = deps;
  const { id, task, spec, progress } = evidence.state;
  if (!reviewers.isOn('evaluator')) return { state: 'skipped', detail: 'it is turned off' };
  if (others.some(holdsUp)) return { state: 'pending' };
  if (progress.verdicts.silence?.isWaived)
    return { state: 'skipped', detail: 'it gave no verdict, and a person let the task go on' };

  const hasCriteria = spec.criteria.length > 0;
  const criteria = hasCriteria ? spec.criteria : [{ text: task.title }];
  const hash = shortHash(JSON.stringify([await prover.codeHash(), criteria, personsWords(task)]));
  if (progress.verdicts.evaluation?.hash === hash)
    return outcomeOf(progress.verdicts.evaluation, criteria, hasCriteria);

  try {
    const material = await materialFor(evidence, deps, criteria, others);
    const faultOf = (answer: Grades): string | undefined => faultIn(answer, criteria, evidence, project);
    const verdict = await reviewers.ask(
      'evaluator',
      { instructions, material, schema: gradesSchema, faultOf },
      evidence.signal,
    );

    await tasks.apply({ type: 'verdicts', id, verdicts: { evaluation: { hash, ...verdict }, silence: undefined } });
    const outcome = [...verdict.grades.map(({ grade }) => grade), ...(verdict.missing ?? []).map(() => 'missing')];
    bus.emit({ type: 'judgement', reviewer: 'evaluator', taskId: id, hash, outcome: outcome.join(', ') });
    return outcomeOf(verdict, criteria, hasCriteria);
  } catch (error) {
    if (!(error instanceof NoVerdict)) throw error;
    await tasks.apply({ type: 'verdicts', id, verdicts: { silence: { cause: error.message, isWaived: false } } });
    return { state: 'missing', detail: `${error.message}. Tell the person, who can let the task go on without it.` };
  }
}

function faultIn({ grades }: Grades, criteria: Criterion[], { diff }: Evidence, project: Project): string | undefined {
  const graded = grades.map(({ criterion }) => criterion).sort((a, b) => a - b);
  if (graded.join() !== criteria.map((_each, index) => index + 1).join())
    return `each of the ${criteria.length} criteria needs exactly one grade`;

  const invented = grades
    .flatMap(({ citations }) => citations)
    .find(({ file, line }) => !isRealPlace(project, diff, file, line));
  if (invented) return `there is no ${invented.file}:${invented.line}`;

  const bare = grades.find(({ grade, citations }) => grade === 'pass' && citations.length === 0);
  return bare && `the pass for criterion ${bare.criterion} cites nothing`;
}

/** What is missing, only partly met, or not really tested by its command goes to the author, and then to the person. */
function outcomeOf(verdict: Grades, criteria: Criterion[], hasCriteria: boolean): CheckOutcome {
  const doubted = verdict.grades
    .map((each) => ({ ...each, ...criteria[each.criterion - 1] }))
    .filter((each) => each.grade !== 'pass' || (each.command && !each.commandTestsIt));
  const findings = [
    ...(verdict.missing ?? []).map((text) => `Asked for, and missing: ${text}`),
    ...(verdict.faults ?? []).map((text) => `The evaluator finds a fault: ${text}`),
  ];
  const detail = [
    ...doubted.map(({ text, grade, reason, citations }) => {
      const places = citations.map(({ file, line }) => ` ${file}:${line}`).join(',');
      return `"${text}": ${grade === 'pass' ? 'its command does not test it' : grade}. ${reason}${places}`;
    }),
    ...findings,
  ].join('\n');

  if (doubted.some(({ grade }) => grade === 'fail')) return { state: 'failed', detail };
  if (!detail) return { state: 'passed', verdict };
  return {
    state: 'warning',
    detail,
    verdict,
    unverified: [
      ...doubted.flatMap(
        ({ text, reason }) => (hasCriteria ? text : `The evaluator finds it only partly met: ${reason}`) ?? [],
      ),
      ...findings,
    ],
    advice: '\nMend that, and call task_done again. If some of it cannot be mended, say why in the summary.',
  };
}
