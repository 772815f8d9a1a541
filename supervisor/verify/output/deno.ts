import { countOf } from './counts.js';
import type { Findings } from './findings.js';
import { testName, withoutPosition } from './names.js';

const UNCAUGHT = ' (uncaught error)';
const NOT_STARTED = /^error: (?:Type checking failed|Module not found|The module's source code could not be parsed)/;

export function readDeno(lines: readonly string[], findings: Findings): void {
  const unloaded = new Set<string>();
  let isListing = false;

  for (const [index, line] of lines.entries()) {
    if (/^running \d+ tests? from /.test(line)) findings.openRun();
    if (NOT_STARTED.test(line)) {
      findings.markPartial();
      findings.markFailedToLoad();
    }

    const crashed = line.endsWith(UNCAUGHT) ? line.slice(0, -UNCAUGHT.length) : undefined;
    if (crashed && /^error: (?:SyntaxError|.*Module not found)/.test(lines[index + 1] ?? '')) unloaded.add(crashed);

    if (/^(?:ok|FAILED) \| \d+ passed/.test(line)) {
      findings.countResults(countOf(line, 'passed'));
      findings.closeRun(countOf(line, 'failed'));
      isListing = false;
    } else if (line.trim() === 'FAILURES') {
      isListing = true;
    } else if (isListing && crashed) {
      if (unloaded.has(crashed)) findings.addLoadFailure(crashed);
      else findings.markPartial();
    } else if (isListing && line.includes(' => ')) {
      const arrow = line.lastIndexOf(' => ');
      findings.addFailure(
        testName(withoutPosition(line.slice(arrow + 4)), line.slice(0, arrow).replaceAll(' ... ', ' > ')),
      );
      findings.countResults(1);
    }
  }
}
