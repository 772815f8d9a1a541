import { countOf } from './counts.js';
import type { Findings } from './findings.js';

const FILE = /^(?:\/.*|\S+)\.\w+$/;
const PROBLEM = /^ +\d+:\d+ +(error|warning) {2}(.+)$/;

interface Problem {
  file: string;
  severity: string;
  text: string;
}

/** ESLint's default format, "stylish". */
export function readEslint(lines: readonly string[], findings: Findings): void {
  let file = '';
  let problems: Problem[] = [];

  for (const [index, line] of lines.entries()) {
    if (line.startsWith('Oops! Something went wrong!')) findings.markPartial();
    if (FILE.test(line)) file = line;

    const [, severity, text = ''] = PROBLEM.exec(line) ?? [];
    if (severity) {
      problems.push({ file, severity, text });
      findings.openRun();
    }
    if (!/^✖ \d+ problems? \(/.test(line)) continue;

    const warningsFail = lines
      .slice(index, index + 6)
      .some((next) => next.startsWith('ESLint found too many warnings'));
    for (const problem of problems) {
      if (warningsFail || problem.severity === 'error') addProblem(findings, problem);
    }
    findings.closeRun(warningsFail ? countOf(line, 'problem', 'problems') : countOf(line, 'error', 'errors'));
    problems = [];
  }
}

function addProblem(findings: Findings, { file, text }: Problem): void {
  const columns = text.trim().split(/ {2,}/);
  const rule = columns.length > 1 ? columns.pop() : undefined;
  findings.addDiagnostic(file, rule, columns.join(' '));
}
