import type { Findings } from './findings.js';
import { isLoadError } from './node-errors.js';

const CUT_SHORT =
  /^ {2}(?:\d+ (?:unhandled rejection|hooks? failed|tests? remained pending)|`--fail-fast` is on|✘ (?:Timed out|Internal error))/;

export function readAva(lines: readonly string[], findings: Findings): void {
  const unloaded = new Set<string>();

  for (const [index, line] of lines.entries()) {
    if (CUT_SHORT.test(line)) findings.markPartial();

    const title = /^ {2}✘ \[fail\]: (.+)$/.exec(line)?.[1];
    if (title) {
      findings.openRun();
      findings.addFailure(title.replaceAll(' › ', ' > '));
    }

    const crashed = /^ {2}Uncaught exception in (.+)$/.exec(line)?.[1];
    if (crashed && lines.slice(index, index + 12).some((next) => isLoadError(next.trimStart()))) {
      unloaded.add(crashed);
      findings.addLoadFailure(crashed);
    } else if (crashed) {
      findings.markPartial();
    }

    const otherFault = /^ {2}✘ (?!\[fail\])(\S+)/.exec(line)?.[1];
    if (otherFault && !unloaded.has(otherFault)) findings.markPartial();

    const [, count, outcome] = /^ {2}(\d+) tests? (passed|failed)$/.exec(line) ?? [];
    if (outcome) findings.countResults(Number(count));
    if (outcome === 'failed') findings.closeRun(Number(count));
  }
}
