import { countOf } from './counts.js';
import type { Findings } from './findings.js';
import { withoutPosition } from './names.js';

interface Diagnostic {
  file: string;
  rule: string;
  isError: boolean;
  message: string;
}

export function readBiome(lines: readonly string[], findings: Findings, command: string): void {
  let diagnostics: Diagnostic[] = [];

  for (const [index, line] of lines.entries()) {
    const diagnostic = line.endsWith('━') ? diagnosticIn(line, lines[index + 2] ?? '') : undefined;
    if (diagnostic) {
      diagnostics.push(diagnostic);
      findings.openRun();
    }
    if (!/^Checked \d+ files? in /.test(line)) continue;

    const closing = lines.slice(index, index + 8);
    const counts = closing.filter((next) => next.startsWith('Found ')).join(' ');
    const warningsFail =
      command.includes('--error-on-warnings') || closing.some((next) => next.includes('× Some warnings were emitted'));

    for (const { file, rule, isError, message } of diagnostics) {
      if (isError || warningsFail) findings.addDiagnostic(file, rule, message);
    }
    findings.closeRun(countOf(counts, 'error', 'errors') + (warningsFail ? countOf(counts, 'warning', 'warnings') : 0));
    diagnostics = [];
  }
}

function diagnosticIn(heading: string, body: string): Diagnostic | undefined {
  const words = heading.split(' ').filter((word) => word && word !== 'FIXABLE' && !word.startsWith('━'));
  const rule = words.pop();
  const [, mark, message] = /^ {2}([×✖!⚠]) (.+)$/.exec(body) ?? [];
  if (!rule || !mark || !message || words.length === 0) return undefined;

  return { file: withoutPosition(words.join(' ')), rule, isError: '×✖'.includes(mark), message };
}
