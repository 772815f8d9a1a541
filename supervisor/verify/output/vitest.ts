import { countOf } from './counts.js';
import type { Findings } from './findings.js';

const SECTION = /^⎯+ Failed (Suites|Tests) (\d+) ⎯/;
const OUTCOMES = ['failed', 'passed', 'skipped', 'todo', 'expected'];

export function readVitest(lines: readonly string[], findings: Findings): void {
  let section: string | undefined;
  let headings: string[] = [];
  let suites = new Set<string>();
  let failedFiles = 0;

  for (const line of lines) {
    if (/^ ?RUN {2}v\d/.test(line)) findings.openNewRun();
    if (/^⎯+ (?:Unhandled Error|Startup Error)/.test(line)) findings.markPartial();
    section = SECTION.exec(line)?.[1] ?? section;

    const name = /^ FAIL {2}(.+)$/.exec(line)?.[1];
    if (name && section === 'Tests') headings.push(name);
    if (name && section === 'Suites') suites.add(name);

    if (line.startsWith(' Test Files  ')) {
      failedFiles = countOf(line, 'failed');
      if (leavesSomeOut(line)) findings.markPartial();
    }
    if (!line.startsWith('      Tests  ')) continue;

    for (const suite of suites) addFailedSuite(findings, suite);
    findings.addHeadings(headings, countOf(line, 'failed'));
    findings.countResults(countOf(line, 'failed', 'passed'));
    if (leavesSomeOut(line)) findings.markPartial();
    findings.closeRun(failedFiles);
    section = undefined;
    headings = [];
    suites = new Set();
  }

  findings.addHeadings(headings, 0);
}

/** After a bail or a worker's crash, the outcomes add up to less than the total. */
const leavesSomeOut = (summary: string): boolean =>
  countOf(summary, ...OUTCOMES) < Number(/\((\d+)\)$/.exec(summary)?.[1] ?? 0);

function addFailedSuite(findings: Findings, name: string): void {
  if (name.endsWith(' ]') && !name.includes(' > '))
    return findings.addLoadFailure(name.slice(0, name.lastIndexOf(' [ ')));

  // A hook failed, and the suite's tests were skipped for it.
  findings.addFailure(name);
  findings.markPartial();
}
