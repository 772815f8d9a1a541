import { countOf } from './counts.js';
import type { Findings } from './findings.js';

const MYPY = /^(\S.*?\.pyi?)(?::\d+){0,4}: error: /;
const PYRIGHT = /^ {2}(\S.*?\.pyi?):\d+:\d+ - (error|warning): /;
const MAX_DETAIL_LINES = 30;

export function readMypy(lines: readonly string[], findings: Findings): void {
  for (const line of lines) {
    const [lead, file = ''] = MYPY.exec(line) ?? [];
    if (lead) {
      const [suffix = '', code] = / {2}\[([a-z-]+)\]$/.exec(line) ?? [];
      findings.addDiagnostic(file, code, line.slice(lead.length, line.length - suffix.length));
    }

    if (!/^Found \d+ errors? in \d+ files? \(/.test(line)) continue;
    if (line.includes('errors prevented further checking')) findings.markPartial();
    findings.closeRun(countOf(line, 'error', 'errors'));
  }
}

export function readPyright(lines: readonly string[], findings: Findings, command: string): void {
  const warningsFail = command.includes('--warnings');

  for (const [index, line] of lines.entries()) {
    const [lead, file = '', severity] = PYRIGHT.exec(line) ?? [];
    if (lead && (severity === 'error' || warningsFail)) {
      const rule = ruleIn(lines.slice(index, index + MAX_DETAIL_LINES));
      findings.addDiagnostic(file, rule, line.slice(lead.length).replace(` (${rule})`, ''));
      findings.openRun();
    }

    if (/^\d+ errors?, \d+ warnings?, \d+ /.test(line)) findings.closeRun(countOf(line, 'error', 'errors'));
  }
}

/** The rule ends the message's last line. Lines after the first are indented, in part with no-break spaces. */
function ruleIn(lines: readonly string[]): string | undefined {
  const end = lines.findIndex((line, index) => index > 0 && !/^\s{3}/.test(line));
  return / \((report\w+)\)$/.exec(lines.at(end === -1 ? -1 : end - 1) ?? '')?.[1];
}
