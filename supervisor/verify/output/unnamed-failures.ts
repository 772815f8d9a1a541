import type { Findings } from './findings.js';
import { isLoadError } from './node-errors.js';

const COVERAGE = [
  /^(?:Jest: |ERROR: Coverage for ).*threshold/,
  /^(?:FAIL Required test coverage|(?:ERROR: )?Coverage failure: )/,
  /^[#ℹ] Error: [\d.]+% \w+ coverage does not meet/,
];

const CRASHES = [
  /^(?:FATAL ERROR: |Fatal Python error: )/,
  /^(?:\S+: (?:line )?\d+: +(?:\d+ +)?)?(?:Segmentation fault|Killed|Aborted|Bus error)(?: {2}| \(core dumped\)|$)/,
  /^(?:\S*\/)?(?:ba|da|z)?sh: .*not found$/,
  /^wogi ended it after /,
];

/** Build tools that leave the other packages out once one has failed. */
const SKIPPED_PACKAGES = [/ERR_PNPM_RECURSIVE_RUN_FIRST_FAIL/, /^\[INFO\] .*\. SKIPPED$/];

const JAVA_COMPILE_ERROR = /^(?:\[ERROR\] COMPILATION ERROR|> Task \S+:compile\w+ FAILED|> Task :compile\w+ FAILED)/;

const SIGN = new RegExp([...COVERAGE, ...CRASHES, ...SKIPPED_PACKAGES].map(({ source }) => source).join('|'));

/** What fails a command without being a test or a diagnostic, whichever runner it goes with. */
export function readUnnamedFailures(lines: readonly string[], findings: Findings, command: string): void {
  let sawLoadError = false;

  for (const [index, line] of lines.entries()) {
    if (SIGN.test(line)) findings.markPartial();
    if (line.startsWith('BUILD FAILED in ') && !command.includes('--continue')) findings.markPartial();
    if (JAVA_COMPILE_ERROR.test(line)) {
      findings.markPartial();
      findings.markFailedToLoad();
    }

    // Node signs off an uncaught error with its version. Under node:test, the file's own failure follows.
    sawLoadError ||= isLoadError(line);
    if (!/^Node\.js v\d/.test(line)) continue;
    if (sawLoadError) findings.markFailedToLoad();
    if (!lines[index + 1]?.startsWith('✖ ')) findings.markPartial();
    sawLoadError = false;
  }
}
