import type { Findings } from './findings.js';
import { withoutPosition } from './names.js';

const ONE_LINE = /^(\S.*?\.(?:pyi?|ipynb)):\d+:\d+: ([A-Z]+\d+|invalid-syntax|SyntaxError):? (?:\[\*\] )?/;
const HEADING = /^([A-Z]+\d+|invalid-syntax):? (?:\[\*\] )?(.+)$/;

/** ruff, and flake8, whose format is ruff's concise one. */
export function readRuff(lines: readonly string[], findings: Findings): void {
  let isRunning = false;

  for (const [index, line] of lines.entries()) {
    const [lead, file = '', code] = ONE_LINE.exec(line) ?? [];
    if (lead) findings.addDiagnostic(file, code, line.slice(lead.length));

    const [, headingCode, message] = HEADING.exec(line) ?? [];
    const location = message && /^ *--> (.+)$/.exec(lines[index + 1] ?? '')?.[1];
    if (message && location) findings.addDiagnostic(withoutPosition(location), headingCode, message);

    if (lead || location) isRunning = true;
    if (line.startsWith('ruff failed') || /^Would reformat: |^\d+ files? would be reformatted/.test(line)) {
      findings.markPartial();
    }

    // Other tools end with these same words.
    const [, found, remaining] = /^Found (\d+) errors?(?: \(\d+ fixed, (\d+) remaining\))?\.$/.exec(line) ?? [];
    if (found && isRunning) {
      findings.closeRun(Number(remaining ?? found));
      isRunning = false;
    }
  }
}
