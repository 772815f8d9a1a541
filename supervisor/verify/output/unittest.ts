import type { Findings } from './findings.js';
import { testName } from './names.js';

const RULE = '='.repeat(70);
const HEADING = /^(?:FAIL|ERROR|UNEXPECTED SUCCESS): (\S+)(?: \(([^\s)]+)\))?(.*)$/;
const FAILURE_COUNT = /(?:\(|, )(?:failures|errors|unexpected successes)=(\d+)/g;

/** Python's unittest, and so Django. */
export function readUnittest(lines: readonly string[], findings: Findings): void {
  let ran: number | undefined;
  let unloaded = 0;

  for (const [index, line] of lines.entries()) {
    const [, method, owner = '', subtest = ''] = (lines[index - 1] === RULE && HEADING.exec(line)) || [];
    if (method) findings.openRun();
    if (method && owner.startsWith('unittest.loader.')) {
      findings.addLoadFailure(method);
      unloaded += 1;
    } else if (method) {
      // Before Python 3.11, the brackets held the class alone.
      const id = owner.endsWith(`.${method}`) ? owner.slice(0, -method.length - 1) : owner;
      findings.addFailure(testName(id, method, subtest.trim()));
      if (/^setUp(?:Class|Module)$/.test(method)) findings.markPartial();
    }

    const total = /^Ran (\d+) tests? in [\d.]+s$/.exec(line)?.[1];
    if (total) ran = Number(total);
    if (ran === undefined || !/^(?:OK|FAILED|NO TESTS RAN)(?: \(|$)/.test(line)) continue;

    findings.countResults(ran - unloaded - Number(/skipped=(\d+)/.exec(line)?.[1] ?? 0));
    findings.closeRun([...line.matchAll(FAILURE_COUNT)].reduce((sum, [, count]) => sum + Number(count), 0));
    ran = undefined;
    unloaded = 0;
  }
}
