import type { Findings } from './findings.js';
import { testName } from './names.js';

// The gaps are tabs, or the spaces that tabs were turned into.
const PACKAGE = /^(ok|FAIL)(?: {2,}\t?|\t)(\S+)\s+(\d[\d.]*s|\(cached\)|\[(?:build|setup) failed\])/;
const FAILED_TEST = /^( {0,200})--- FAIL: (\S+)/;
const LOG = /^( {4,200})\S+\.go:\d+: /;
const DIAGNOSTIC = /^(vet: )?(\S+\.go):\d+:\d+: (.+)$/;
const INDENT = 4;

/** A package's name comes only after its tests. */
export function readGoTest(lines: readonly string[], findings: Findings): void {
  let start = 0;
  for (const [index, line] of lines.entries()) {
    if (FAILED_TEST.test(line)) findings.openRun();

    const [, verdict, name = '', detail = ''] = PACKAGE.exec(line) ?? [];
    if (!verdict) continue;

    if (verdict === 'ok') {
      if (!line.includes('[no tests to run]')) findings.countResults(1);
    } else if (detail.startsWith('[')) {
      findings.addLoadFailure(name);
      findings.markPartial();
    } else {
      addFailedPackage(findings, name, lines.slice(start, index));
    }
    findings.closeRun();
    start = index + 1;
  }
}

function addFailedPackage(findings: Findings, name: string, lines: readonly string[]): void {
  const tests = failedTestsIn(lines);
  for (const test of tests) findings.addFailure(testName(name, test));
  findings.countResults(tests.length);

  // A test binary that gets to its end says "FAIL" itself. After a panic or an exit, only the go command does.
  const hasFinished = lines.lastIndexOf('FAIL') > lines.findLastIndex((line) => FAILED_TEST.test(line));
  if (!hasFinished || tests.length === 0) findings.markPartial();
}

/** A test fails with its subtests. It is named too if it logged something, which may be a failure of its own. */
function failedTestsIn(lines: readonly string[]): string[] {
  const failed: string[] = [];
  const logged = new Set<string | undefined>();
  const testAtDepth: string[] = [];

  for (const line of lines) {
    const running = /^=== (?:RUN|NAME|CONT) +(\S+)/.exec(line)?.[1];
    if (running) testAtDepth[0] = running;

    const [, spaces = '', test] = FAILED_TEST.exec(line) ?? [];
    if (test) {
      failed.push(test);
      testAtDepth[Math.floor(spaces.length / INDENT)] = test;
    }

    const logIndent = LOG.exec(line)?.[1];
    if (logIndent) logged.add(testAtDepth[Math.floor(logIndent.length / INDENT) - 1]);
  }

  return failed.filter((test, index) => logged.has(test) || !failed[index + 1]?.startsWith(`${test}/`));
}

/** go vet, and the compiler. */
export function readGoDiagnostics(lines: readonly string[], findings: Findings, command: string): void {
  let isCompiler = false;

  for (const line of lines) {
    // The compiler heads its errors with "# package". vet adds "# [package]", or has no heading.
    if (line.startsWith('# ')) isCompiler = !line.startsWith('# [');

    const [, typeError, file, message = ''] = DIAGNOSTIC.exec(line) ?? [];
    if (!file) continue;

    findings.addDiagnostic(file, undefined, message);
    // Nothing that needs a broken package is looked at, and golangci-lint drops repeats without a word.
    if (typeError || isCompiler || command.includes('golangci')) findings.markPartial();
  }
}
