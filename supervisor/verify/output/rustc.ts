import type { Findings } from './findings.js';
import { withoutPosition } from './names.js';

const HEADING = /^error(?:\[([\w-]+)\])?: (.+)$/;
const SHORT = /^(\S+\.rs):\d+:\d+: error(?:\[(\w+)\])?: (.+)$/;
const MAX_BODY_LINES = 60;

/** rustc and clippy. */
export function readRustc(lines: readonly string[], findings: Findings, command: string): void {
  let isInTestOutput = false;

  for (const [index, line] of lines.entries()) {
    // A doctest that does not compile is named as a test already.
    if (line === 'failures:') isInTestOutput = true;
    if (line.startsWith('test result: ')) isInTestOutput = false;
    if (isInTestOutput) continue;

    if (line.startsWith('error: could not compile ')) {
      // Even for a lint, cargo leaves the targets and the crates that come after unchecked.
      findings.markPartial();
      if (/\((?:lib test|test |bin .* test)/.test(line.slice(0, 200)) || /\bcargo (?:test|nextest)\b/.test(command)) {
        findings.markFailedToLoad();
      }
    }

    const [, shortFile, shortCode, shortMessage = ''] = SHORT.exec(line) ?? [];
    if (shortFile) findings.addDiagnostic(shortFile, shortCode, shortMessage);

    const [, code, message] = HEADING.exec(line) ?? [];
    const location = message && /^ *--> (.+)$/.exec(lines[index + 1] ?? '')?.[1];
    if (!message || !location) continue;

    const lint = clippyLintIn(lines.slice(index, index + MAX_BODY_LINES));
    findings.addDiagnostic(withoutPosition(location), code ?? lint, message);
  }
}

/** The note that names a lint comes only with its first use. The link comes with each. */
function clippyLintIn(lines: readonly string[]): string | undefined {
  for (const line of lines) {
    if (line === '') break;
    const lint = /^ *= help: for further information visit \S*#(\w+)$/.exec(line)?.[1];
    if (lint) return `clippy::${lint}`;
  }
  return undefined;
}
