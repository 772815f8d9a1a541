import { countOf } from './counts.js';
import type { Findings } from './findings.js';
import { testName } from './names.js';

const RERUN = /^error: (?:doc)?test failed, to rerun pass [`'](.+)[`']$/;
/** How far cargo's line about a failed binary can be from that binary's count. */
const RERUN_DISTANCE = 6;

export function readCargoTest(lines: readonly string[], findings: Findings, command: string): void {
  let listStart: number | undefined;
  let hasFailedBinary = false;
  let wentOn = command.includes('--no-fail-fast');

  for (const [index, line] of lines.entries()) {
    if (/^running \d+ tests?$/.test(line)) findings.openNewRun();
    if (line === 'failures:') listStart = index + 1;
    if (line.startsWith("Couldn't compile the test.")) findings.markFailedToLoad();
    if (line.startsWith("  process didn't exit successfully: ") && !line.endsWith('101)')) findings.markPartial();
    if (RERUN.test(line)) hasFailedBinary = true;
    // This shows the flag even where a script holds the command.
    if (/^error: \d+ targets? failed:/.test(line)) wentOn = true;

    if (!/^test result: (?:ok|FAILED)\./.test(line)) continue;

    const target = targetIn(lines.slice(index, index + RERUN_DISTANCE));
    for (const entry of lines.slice(listStart ?? index, index)) {
      if (entry.startsWith('    ')) findings.addFailure(testName(target, entry.trim().replace(/ ?\(line \d+\)/, '')));
    }
    findings.countResults(countOf(line, 'passed', 'failed'));
    findings.closeRun(countOf(line, 'failed'));
    listStart = undefined;
  }

  if ((hasFailedBinary || findings.failures.length > 0) && !wentOn) findings.markPartial();
}

/** Only the advice on running it again names the package and the target, with -q as without. */
const targetIn = (lines: readonly string[]): string | undefined =>
  lines.flatMap((line) => RERUN.exec(line)?.[1] ?? [])[0]?.replace(/^-p /, '');
