const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'));

/** The line that starts the account of one failure. */
export const HEADING = anyOf(
  /^ *not ok\b(?!.* # (?:TODO|SKIP))/,
  /^test at /,
  /^ FAIL {2}/,
  /^ {2}● (?!Console$)/,
  /^ {2}\d+\) /,
  /^ {2}(?:✘ |Uncaught exception)/,
  /^\(fail\) /,
  /^(?:⎯+ Unhandled (?:Rej|Error )|⎯+ Uncaught|# Unhandled error)/,
  /^\S.* => \S{1,300}:\d+:\d+$/,
  /^_+ (?!_ |coverage: ).* _+$/,
  /^(?:FAIL|ERROR): /,
  /^ *--- FAIL: /,
  /^---- .* stdout ----$/,
  /^(?:[A-Z]+\d{3,}|invalid-syntax:) /,
  /^ *(?:vet: )?\S+(?::\d+:\d+:|:\d+: error|:\d+:\d+ - error|\(\d+,\d+\): error)(?: |:|$)/,
  /^ +\d+:\d+ +error /,
  /^\S+ \S+ .*━$/,
  /^\s*<(?:failure|error)\b/,
  /^\[ERROR\] /,
);

/** The line below a heading, where the heading is only "error: …". */
export const POINTER = /^ *--> \S/;

/** Why code could not be loaded, or died. It may be printed far from the failure that it explains. */
export const CAUSE = /^(?:panic: |(?:# )?\w*[Ee]rror\b.*(?:Cannot find|does not provide))/;

/** A line that names a failure without the details, or hints at one in output of an unknown kind. */
export const MENTION = /^(?:FAILED|ERROR|SUBFAIL)|\b(?:FAIL(?:ED|URE)?|[Ee]rror|not found)\b|Error\b|[✖✘✕×] /;

/** A line of a runner's closing count. */
export const CLOSING = anyOf(
  /^[#ℹ] (?:pass|fail) /,
  /^ *(?:Test Files|Test Suites:|Tests:?|Errors) +\d/,
  /^ +\d+ (?:passing|failing|pass$|fail$|tests? (?:passed|failed))/,
  /^(?:=+ )?\d+ (?:failed|passed|errors?)\b/,
  /^(?:Ran \d+ tests?|FAILED [(|]|test result: FAILED|Found \d+ |✖ \d+ problem|!{3,} )/,
  /^FAIL(?:\t| {2})/,
  /^(?:error: could not compile|wogi ended it after )/,
  /^(?:Jest: |ERROR: Coverage |FAIL Required test coverage)/,
);

/** What ends a failure's account, other than the next one. */
export const BOUNDARY = anyOf(
  /^ *(?:ok \d|# Subtest: |\.\.\.$|1\.\.\d|=== RUN |--- (?:PASS|SKIP): )/,
  /^(?:={3,}|⎯+\[|failures:$|(?:FAIL|PASS)\b|\((?:pass|skip)\) | FAILURES$|bun test v)/,
);

/** The lines to keep when an account is too long. */
export const EXPLANATION =
  /^(?:E |> )|error|assert|expect|received|actual|panicked|\bgot\b|^\s*(?:[-+] |left:|right:|-->)/i;

/** Lines that say nothing about the project's code. */
export const NOISE = anyOf(
  /^[\s|│^~⎯─=-]*$/,
  /^\s*(?:# +)?(?:at |❯ |File ").*(?:node_modules|node:internal|ext:cli|site-packages)/,
  /^\s*(?:duration_ms|failureType): /,
  /^note: run with `RUST_BACKTRACE/,
);
