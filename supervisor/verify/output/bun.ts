import type { Findings } from './findings.js';
import { testName } from './names.js';

const LOAD_ERROR = /^(?:error: Cannot find (?:module|package)|SyntaxError)/;

export function readBun(lines: readonly string[], findings: Findings): void {
  let isRunning = false;
  let isRepeating = false;
  let file = '';

  for (const [index, line] of lines.entries()) {
    if (line.startsWith('bun test v')) {
      findings.openNewRun();
      isRunning = true;
      isRepeating = false;
    }
    if (!isRunning) continue;

    file = /^(?:::group::)?(\S+\.[cm]?[jt]sx?):$/.exec(line)?.[1] ?? file;
    if (/^\d+ tests? failed:$/.test(line)) isRepeating = true;
    if (line.startsWith('Bailed out after ')) findings.markPartial();

    const title = /^\(fail\) (.+)$/.exec(line)?.[1]?.replace(/ \[[\d.]+m?s\]$/, '');
    if (title && !isRepeating) {
      findings.addFailure(testName(file, title));
      findings.countResults(1);
      // That is what it calls a failed hook.
      if (title.endsWith('(unnamed)')) findings.markPartial();
    }

    if (line === '# Unhandled error between tests') {
      if (lines.slice(index, index + 12).some((next) => LOAD_ERROR.test(next))) findings.addLoadFailure(file);
      else findings.markPartial();
    }

    const [, count, outcome] = /^ +(\d+) (pass|fail)$/.exec(line) ?? [];
    if (outcome === 'pass') findings.countResults(Number(count));
    if (outcome === 'fail') {
      findings.closeRun(Number(count));
      isRunning = false;
    }
  }
}
