import { designSchema, RUBRIC } from '../../state/review/verdicts.js';
import { call } from './sandbox.js';

export const NO_REVIEWERS = { architect: false, adversary: false, evaluator: false };

export const answer = (input) => call('StructuredOutput', input);
const cueOf = (name) => `You are wogi's ${name}:`;

export const plan = (approach) =>
  answer({ ...Object.fromEntries(Object.keys(designSchema.shape).map((key) => [key, 'none'])), approach });
export const critique = (verdicts = {}) =>
  answer(
    Object.fromEntries(
      RUBRIC.map((point) => [
        point,
        { verdict: verdicts[point]?.[0] ?? 'pass', evidence: verdicts[point]?.[1] ?? 'Looked.' },
      ]),
    ),
  );
export const graded = (grade, file, more = {}) =>
  answer({
    grades: [
      {
        criterion: 1,
        grade,
        reason: `It is a ${grade}.`,
        citations: [{ file, line: 1 }],
        commandTestsIt: true,
        ...more,
      },
    ],
  });

/** Scripts a reviewer: each claude that is started as it takes the next list of steps, and the last one repeats. */
export function scriptReviewer(box, name, ...runs) {
  const others = Object.getOwnPropertyDescriptors(box.script);
  for (const cue of Object.keys(others)) delete box.script[cue];
  const get = () => runs[Math.min(runs.length, runsOf(box, name).length) - 1];
  // It comes first, since a reviewer's prompt quotes the task.
  Object.defineProperty(box.script, cueOf(name), { enumerable: true, configurable: true, get });
  for (const [cue, property] of Object.entries(others)) Object.defineProperty(box.script, cue, property);
}

/** The first request of each claude that was started as this reviewer. */
export const runsOf = (box, name) =>
  box.model.requests.filter(
    ({ messages }) =>
      JSON.stringify(messages).includes(cueOf(name)) && !messages.some(({ role }) => role === 'assistant'),
  );
