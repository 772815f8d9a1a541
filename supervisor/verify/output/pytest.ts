import { countOf } from './counts.js';
import type { Findings } from './findings.js';
import { testName } from './names.js';

const SUMMARY = /^(?:=+ )?(?:\d+ [a-z]+(?: [a-z]+)?(?:, \d+ [a-z]+(?: [a-z]+)?){0,12}|no tests ran) in \d[\d.]*s/;
const CUT_SHORT = /^(?:!{3,} .* !{3}|INTERNALERROR>|\[gw\d+\] node down)/;

/** The names come from the "short test summary", where a narrow width cuts the message but never the test's id. */
export function readPytest(lines: readonly string[], findings: Findings): void {
  let isListing = false;
  let failedParents = 0;

  for (const line of lines) {
    if (/^=+ test session starts =/.test(line)) findings.openNewRun();
    if (CUT_SHORT.test(line)) findings.markPartial();
    if (line.startsWith('ImportError while loading conftest ')) {
      findings.markFailedToLoad();
      findings.markPartial();
    }

    if (/^=+ short test summary info =/.test(line)) {
      findings.openRun();
      isListing = true;
    } else if (SUMMARY.test(line)) {
      findings.countResults(countOf(line, 'passed', 'failed'));
      findings.closeRun(countOf(line, 'failed', 'error', 'errors') - failedParents);
      isListing = false;
      failedParents = 0;
    } else if (isListing && /^FAILED .* - contains \d+ failed subtests?$/.test(line)) {
      failedParents += 1;
    } else if (isListing) {
      addListed(findings, line);
    }
  }
}

function addListed(findings: Findings, line: string): void {
  const [, outcome, rest = ''] = /^(FAILED |ERROR |SUBFAIL(?:ED)?)(.+)$/.exec(line) ?? [];
  if (!outcome) return;

  if (outcome.startsWith('SUBFAIL')) {
    const idStart = rest.lastIndexOf(' ', rest.indexOf('::')) + 1;
    findings.addFailure(testName(idIn(rest.slice(idStart)), rest.slice(0, idStart).trim()));
    return findings.countResults(1);
  }

  const id = idIn(rest);
  if (outcome === 'FAILED ') {
    findings.addFailure(id);
    findings.countResults(1);
  } else if (id.includes('::')) {
    findings.addFailure(id);
  } else {
    findings.addLoadFailure(id);
  }
}

/** " - " leads the message, but a test's parameters can hold one too. */
function idIn(entry: string): string {
  const dash = entry.indexOf(' - ');
  if (dash === -1) return entry;

  const bracket = entry.indexOf('[', entry.indexOf('::'));
  if (bracket === -1 || bracket > dash) return entry.slice(0, dash);

  const end = entry.indexOf('] - ', bracket);
  return end === -1 ? entry : entry.slice(0, end + 1);
}
