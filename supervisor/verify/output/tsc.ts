import type { Findings } from './findings.js';
import { isTestFile } from './names.js';

const DIAGNOSTIC = /^(\S.*?)(?:\(\d+,\d+\):|:\d+:\d+ -) error (TS\d+): /;
const MISSING = ['TS2304', 'TS2305', 'TS2307', 'TS2339', 'TS2551', 'TS2552', 'TS2614', 'TS2724'];
/** tsc checks no types while the syntax or the options are wrong. The exceptions are about imports. */
const STOPS_CHECKING = /^TS(?:1(?!192|205|259|484)\d{3}|5\d{3}|1[78]0[01]\d)$/;

export function readTsc(lines: readonly string[], findings: Findings): void {
  for (const line of lines) {
    if (/^error TS\d+: /.test(line)) findings.markPartial();

    const [lead, file = '', code = ''] = DIAGNOSTIC.exec(line) ?? [];
    if (!lead) continue;

    findings.addDiagnostic(file, code, line.slice(lead.length));
    if (STOPS_CHECKING.test(code)) findings.markPartial();
    if (MISSING.includes(code) && isTestFile(file)) findings.markFailedToLoad();
  }
}
