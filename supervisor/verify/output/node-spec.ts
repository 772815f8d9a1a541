import type { Findings } from './findings.js';
import { testName, withoutPosition } from './names.js';
import { addFailedFile, isLateError, isLoadError, isWholeFile } from './node-errors.js';

const ENTRY = /^( {0,200})([▶✔✖]) (.*)$/;
const DURATION = / \([\d.]+ms\)$/;
const TODO = /\([\d.]+ms\) # /;

/** Where in the tree of suites a failure was first shown. */
interface Place {
  suites: string[];
  followsLoadError: boolean;
  /** A parent is listed only if it has a failure of its own. Other tools use the same mark, but show no duration. */
  mustBeListed: boolean;
}

/** node:test's spec reporter. Its tree has each failure's suites, and its closing list has the file. */
export function readNodeSpec(lines: readonly string[], findings: Findings): void {
  const places = new Map<string, Place[]>();
  let suites: string[] = [];
  let sawLoadError = false;
  let failedParents = 0;
  let counted = 0;

  for (const [index, line] of lines.entries()) {
    sawLoadError ||= isLoadError(line);
    if (isLateError(line)) findings.markPartial();

    const [, kind, count] = /^ℹ (pass|fail|cancelled) (\d+)$/.exec(line) ?? [];
    if (kind === 'pass') findings.countResults(Number(count));
    else if (kind) counted += Number(count);
    if (kind === 'cancelled' && count !== '0') findings.markPartial();
    if (kind) findings.closeRun();

    const [, spaces = '', mark, text = ''] = ENTRY.exec(line) ?? [];
    if (!mark || TODO.test(text)) continue;

    const location = /^test at (.+)$/.exec(lines[index - 1] ?? '')?.[1];
    if (location) {
      addListed(findings, withoutPosition(location), text.replace(DURATION, ''), places.get(text)?.shift());
      continue;
    }

    const depth = Math.floor(spaces.length / 2);
    const isParent = suites[depth] === text.replace(DURATION, '');
    suites = suites.slice(0, depth);
    if (/\.\d{3,}ms\)$/.test(text)) findings.openRun();
    if (mark === '▶' && !DURATION.test(text)) suites[depth] = text;
    if (mark === '✖') {
      const namesakes = places.get(text) ?? [];
      namesakes.push({
        suites: [...suites],
        followsLoadError: sawLoadError,
        mustBeListed: !isParent && DURATION.test(text),
      });
      places.set(text, namesakes);
      if (isParent) failedParents += 1;
    }
    sawLoadError = false;
  }

  // Its count takes in the tests that failed only for a subtest, which its list leaves out.
  if (counted > findings.failures.length + failedParents) findings.markPartial();
  if ([...places.values()].flat().some(({ mustBeListed }) => mustBeListed)) findings.markPartial();
}

function addListed(findings: Findings, file: string, title: string, place: Place | undefined): void {
  if (isWholeFile(title, file)) return addFailedFile(findings, file, place?.followsLoadError ?? false);

  findings.addFailure(testName(file, ...(place?.suites ?? []), title));
  findings.countResults(1);
}
