import type { Findings } from './findings.js';
import { testName } from './names.js';
import { isLoadError } from './node-errors.js';

const MAX_DEPTH = 30;
const CUT_SHORT = /"(?:before|after) (?:all|each)" hook|Uncaught error outside test suite/;

/** mocha names no files, so a test goes by its suites alone. */
export function readMocha(lines: readonly string[], findings: Findings): void {
  let counted = 0;
  let listed = 0;

  for (const [index, line] of lines.entries()) {
    const exception = /^ ?Exception during run: (.*)$/.exec(line)?.[1];
    if (exception) {
      findings.markPartial();
      if (isLoadError(exception)) findings.markFailedToLoad();
    }
    findings.countResults(Number(/^ {2}(\d+) passing \(/.exec(line)?.[1] ?? 0));

    const failing = /^ {2}(\d+) failing$/.exec(line)?.[1];
    if (failing) {
      if (listed < counted) findings.markPartial();
      counted = Number(failing);
      listed = 0;
    }
    if (listed === counted || !line.startsWith(`  ${listed + 1}) `)) continue;

    const name = nameIn(lines.slice(index, index + MAX_DEPTH));
    listed += 1;
    if (name) findings.addFailure(name);
    // A failed hook keeps the rest of its suite from running.
    if (!name || CUT_SHORT.test(name)) findings.markPartial();
    else findings.countResults(1);
  }

  if (listed < counted) findings.markPartial();
}

/** Each suite has a line, indented further than the last. The test's own comes last, and ends in a colon. */
function nameIn([first = '', ...rest]: readonly string[]): string | undefined {
  const parts = [first.replace(/^ {2}\d+\) /, '')];
  for (const line of rest) {
    if (!line.startsWith(' '.repeat(5 + 2 * parts.length))) break;
    parts.push(line.trim());
  }
  const name = testName(...parts);
  return name.endsWith(':') ? name.slice(0, -1) : undefined;
}
