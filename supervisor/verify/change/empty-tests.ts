import type { FileDiff } from '../../../gates/rules/breaches.js';
import { beyond } from '../../../state/text/multiset.js';
import { cannotFail, casesAfter, casesBefore } from './test-cases.js';

const ONLY_EXISTS =
  /^[\w.]*\(?(typeof[\w.]+(,|===?|\)\.to\w+\()"function"|callable\([\w.]+\)|hasattr\([\w.]+,"\w+"\))\)*$/;
const MAY_CHECK =
  /assert|expect|should|throw|raise|panic|unwrap|check|verify|equal|match|fail|exit|test\w*\(\w|\bt\.\w+\(/i;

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
  if (assertions.some((each) => !cannotFail(each) && !ONLY_EXISTS.test(each))) return undefined;
  if (assertions.some((each) => ONLY_EXISTS.test(each))) return 'the new tests assert only that something exists';

  const lines = added('lines').filter((line) => !/^(import|from|use) |\brequire\(/.test(line));
  const mayCheck = assertions.length === 0 && lines.some((line) => MAY_CHECK.test(line.replace(/(['"`]).*?\1/g, '')));
  const hasNewTest = after.some(({ name }) => name && !before.some((old) => old.name === name));
  return failedToLoad && !mayCheck && (hasNewTest || assertions.length > 0)
    ? 'the new tests fail there only because they import something new, and assert nothing that can fail'
    : undefined;
}
