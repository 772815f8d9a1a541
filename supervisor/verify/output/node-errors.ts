import type { Findings } from './findings.js';

const LOAD_ERROR = /Cannot find (?:module|package) |^(?:# )?SyntaxError\b|ERR_UNKNOWN_FILE_EXTENSION/;
const LATE_ERROR = /^ *[#ℹ] (?:Error|Warning): /;
const SCRIPT = /\.[cm]?[jt]sx?$/;

export const isLoadError = (line: string): boolean => LOAD_ERROR.test(line);

/** node:test tells of an error that comes after its test has ended in a comment, and counts no failure. */
export const isLateError = (line: string): boolean =>
  LATE_ERROR.test(line) && line.includes('generated asynchronous activity');

/** node:test reports a file whose process failed as a test that has the file's path for a title. */
export const isWholeFile = (title: string, file: string): boolean =>
  SCRIPT.test(title) && file !== '' && (file.endsWith(title) || title.endsWith(file));

export function addFailedFile(findings: Findings, file: string, sawLoadError: boolean): void {
  if (sawLoadError) return findings.addLoadFailure(file);

  // The file ran and died, so what it had left to do is unknown.
  findings.addFailure(file);
  findings.countResults(1);
  findings.markPartial();
}
