import type { FileDiff } from '../../../gates/rules/breaches.js';
import { beyond } from '../../../state/text/multiset.js';
import { cannotFail, onlyAssertsExistence } from './assertions.js';
import { casesAfter, casesBefore } from './test-cases.js';

const MAY_CHECK =
  /assert|expect|should|throw|raise|panic|unwrap|check|verify|equal|match|fail|exit|test\w*\(\w|\bt\.\w+\(/i;
const CALL = /\w+(?=!?\()|\bnew \w+|<[A-Z]\w*/g;
const TESTING_WORD =
  /^(assert\w*|expect|test\w*|it|describe|require|import|function|async|callable|hasattr|ok|truthy|end|\w*[eE]qual|toBe\w*)$/;

/**
 * Why the task's new tests say nothing about behaviour, if they do not. Such a test still fails on the old source when
 * it imports something new, which `failedToLoad` tells.
 */
export function whyTestsAreEmpty(tests: readonly FileDiff[], failedToLoad: boolean): string | undefined {
  const [before, after] = [casesBefore(tests), casesAfter(tests)];
  const added = (part: 'lines' | 'assertions'): string[] =>
    beyond(
      after.flatMap((each) => each[part]),
      before.flatMap((each) => each[part]),
    );
  const assertions = added('assertions');
  const lines = added('lines')
    .filter((line) => !/^(import|from|use) |\brequire\(/.test(line))
    .map((line) => line.replace(/(['"`]).*?\1/g, ''));

  // `assert result` says something of a call that comes before it, in these lines or in a test that existed.
  const runsCode = after
    .filter((each) => each.assertions.some((assertion) => assertions.includes(assertion)))
    .some(
      (each) =>
        callsCode(each.lines) || (each.name !== '' && /^(async )?def \w+\((?!(self)?\))/.test(each.lines[0] ?? '')),
    );
  const real = assertions.filter((each) => !cannotFail(each));
  if (real.some((each) => !onlyAssertsExistence(each) || (runsCode && !/typeof|callable|hasattr/.test(each))))
    return undefined;
  if (real.length > 0) return 'the new tests assert only that something exists';

  const mayCheck = assertions.length === 0 && lines.some((line) => MAY_CHECK.test(line));
  const hasNewTest = after.some(({ name }) => name && !before.some((old) => old.name === name));
  return failedToLoad && !mayCheck && (hasNewTest || assertions.length > 0)
    ? 'the new tests fail there only because they import something new, and assert nothing that can fail'
    : undefined;
}

const callsCode = (lines: readonly string[]): boolean =>
  lines.some((line) => (line.replace(/(['"`]).*?\1/g, '').match(CALL) ?? []).some((name) => !TESTING_WORD.test(name)));
