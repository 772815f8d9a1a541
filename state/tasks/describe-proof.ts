import { count, list } from '../text/phrases.js';
import type { Completion } from './completion.js';

/** Checks that run one of the project's commands, or a reviewer. The others are wogi's own book-keeping. */
const WORTH_NAMING = ['typecheck', 'lint', 'tests', 'smokeTest', 'loopComplete', 'evaluator'];
/** What these find is in the task's reasons, or has a line of its own. */
const SAID_ELSEWHERE = ['change', 'existingTests', 'proof', 'loopComplete'];

/** How a task has ended, and on what evidence, in lines for a person. */
export function describeProof({ outcome, proof, unverified, howToTry }: Completion): string[] {
  const { checks, shownBy = [], unnoticed = [], untried = 0 } = proof;
  const named = (state: string): string[] =>
    checks
      .filter((check) => check.state === state && WORTH_NAMING.includes(check.name))
      .map(({ name }) => (name === 'loopComplete' ? 'criteria' : name));
  const [passed, skipped] = [named('passed'), named('skipped')];

  return [
    ...unverified.map((text, index) => `${index === 0 ? 'unverified, waits for your word' : 'and'}: ${text}`),
    howToTry && `how to try it: ${howToTry}`,
    shownBy.length > 0 && `${outcome === 'proved' ? 'proved: ' : ''}${list(shownBy, 3)} failed before the change`,
    outcome === 'checked' && 'checked, with no proof asked for',
    [passed.length > 0 && `passed: ${passed.join(', ')}`, skipped.length > 0 && `not run: ${skipped.join(', ')}`]
      .filter(Boolean)
      .join('; '),
    ...checks.flatMap(({ name, state, detail }) =>
      state === 'warning' && !SAID_ELSEWHERE.includes(name) ? `${name}: ${detail}` : [],
    ),
    unnoticed.length > 0 && `no test notices ${list(unnoticed)}`,
    untried > 0 && `there was no time to take back ${count(untried, 'hunk')}`,
  ].flatMap((line) => line || []);
}
