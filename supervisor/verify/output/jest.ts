import { countOf } from './counts.js';
import type { Findings } from './findings.js';
import { testName } from './names.js';

const FILE = /^(?:FAIL|PASS) (\S.*)$/;
const TIMING = / \(\d[\d.]* (?:m?s|MB heap size)(?:, \d+ MB heap size)?\)$/;
const WORKER_CRASH = /jest worker (?:process|encountered|ran out)/i;

export function readJest(lines: readonly string[], findings: Findings): void {
  let file: string | undefined;
  let headings: string[] = [];
  let failedFiles = 0;
  let isRepeating = false;

  for (const line of lines) {
    if (line === 'Summary of all failing tests') isRepeating = true;

    const path = FILE.exec(line)?.[1]?.replace(TIMING, '');
    if (path && /\.\w+$/.test(path)) {
      file = path;
      findings.openRun();
    }
    if (file && WORKER_CRASH.test(line)) findings.markPartial();

    const title = file && !isRepeating ? /^ {2}● (.+)$/.exec(line)?.[1] : undefined;
    if (file && title === 'Test suite failed to run') findings.addLoadFailure(file);
    else if (title && title !== 'Console') headings.push(testName(file, title.replaceAll(' › ', ' > ')));

    if (line.startsWith('Test Suites: ')) {
      failedFiles = countOf(line, 'failed');
      // "1 failed, 1 of 9 total" follows a bail, but also stands where whole files were skipped.
      if (countOf(line, 'of') > 0 && countOf(line, 'failed', 'passed', 'skipped') < countOf(line, 'total')) {
        findings.markPartial();
      }
    }
    if (!/^Tests: {2,}\d/.test(line)) continue;

    findings.addHeadings(headings, countOf(line, 'failed'));
    findings.countResults(countOf(line, 'failed', 'passed'));
    findings.closeRun(failedFiles);
    file = undefined;
    headings = [];
    isRepeating = false;
  }

  findings.addHeadings(headings, 0);
}
