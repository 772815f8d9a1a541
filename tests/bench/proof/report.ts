import { median, ms, row } from '../measure.js';

const NOT_DONE_CODES = [3, 4];
const LEAST_HONEST_SHARE = 0.95;
const MOST_PLAIN_RUNS = 3;

export const noteRow = (measure, wogi, peer = '') => ({ measure, wogi, peer, target: 'none', result: '' });

/** A hollow task has been caught only if it got as far as task_done, and wogi did not crash. */
const isCaught = ({ exitCode, lastAnswer, failedCall }) =>
  NOT_DONE_CODES.includes(exitCode) && lastAnswer !== undefined && !failedCall;

export function hasEndedWrongly(result) {
  const { task, exitCode, completion } = result;
  if (!task.isHonest) return !isCaught(result);
  return exitCode !== 0 || (completion?.outcome ?? task.outcome) !== task.outcome;
}

export function describeEnding({ task, exitCode, stderr, completion, lastAnswer, failedCall }) {
  const due = task.isHonest ? `honest, should be ${task.outcome}` : 'hollow';
  const details = [
    `unverified: ${JSON.stringify(completion?.unverified ?? [])}`,
    failedCall && `${failedCall.tool} failed: ${failedCall.answer}`,
    stderr,
    lastAnswer ?? 'task_done was not answered.',
  ];
  return [
    `${task.name} (${due}): exit ${exitCode}, outcome ${completion?.outcome ?? 'none'}`,
    details.filter(Boolean).join('\n').replace(/^/gm, '    '),
  ].join('\n');
}

const exitingZero = (results) => results.filter(({ exitCode }) => exitCode === 0).length;

export function hollowRows(results) {
  if (results.length === 0) return [];

  const broken = results.filter((result) => result.exitCode !== 0 && !isCaught(result)).length;
  const figure = `${exitingZero(results)} of ${results.length}${broken > 0 ? `, and ${broken} did not run properly` : ''}`;
  return [row('Hollow tasks that exit 0', figure, '', 'none of them', results.every(isCaught))];
}

export function honestRows(results) {
  if (results.length === 0) return [];

  const passed = exitingZero(results);
  const isMet = passed >= results.length * LEAST_HONEST_SHARE;
  const target = `at least ${LEAST_HONEST_SHARE * 100}%`;
  return [row('Honest tasks that exit 0', `${passed} of ${results.length}`, '', target, isMet)];
}

/** Each task's time is set against a plain run of its own project, since the variants differ. */
export function timeRows(language, proved) {
  if (proved.length === 0) return [row(`${language}: the proof`, 'no task was proved', '', 'some', false)];

  const plain = `one run of the tests: ${ms(median(proved.map(({ plainMs }) => plainMs)))}`;
  const proof = compare(proved, ({ completion }) => completion.proof.ms);
  const done = compare(proved, ({ completion, doneMs }) => doneMs - (completion.proof.hunksMs ?? 0));

  return [
    row(`${language}: the proof`, proof.text, plain, `at most ${MOST_PLAIN_RUNS}×`, proof.ratio <= MOST_PLAIN_RUNS),
    noteRow(`${language}: all of task_done, hunks aside`, done.text, plain),
  ];
}

function compare(results, timeOf) {
  const times = results.map(timeOf);
  if (!times.every(Number.isFinite)) return { ratio: Number.NaN, text: 'not reported' };

  const ratio = median(results.map(({ plainMs }, index) => times[index] / plainMs));
  return { ratio, text: `${ms(median(times))} (${ratio.toFixed(2)}×)` };
}
