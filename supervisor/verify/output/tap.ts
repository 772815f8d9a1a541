import type { Findings } from './findings.js';
import { testName, withoutPosition } from './names.js';
import { addFailedFile, isLateError, isLoadError, isWholeFile } from './node-errors.js';

const RESULT = /^(not )?ok(?: \d+(?: -)?| -)(?: (.*))?$/;
const DIRECTIVE = /(?:^| )# (?:skip|todo)/i;
const FIELD = /^(location|failureType|exitCode|type): (.*)$/;
const COUNT = /^# (?:(?:fail|cancelled) +|\{ total: \d+, pass: \d+, fail: )(\d+)/;
const MAX_INDENT = 200;

interface Result {
  indent: number;
  title: string;
  /** The suites round it, outermost first. tape has only a comment above each test's assertions. */
  path: string[];
  hasFailed: boolean;
  isCounted: boolean;
  hasFailedChild: boolean;
  followsLoadError: boolean;
  fields: Map<string, string>;
}

/** TAP, as node:test, tape and tap write it. */
export function readTap(lines: readonly string[], findings: Findings): void {
  if (!lines.some((line) => /^(?:TAP version \d|1\.\.\d+|not ok \d)/.test(line))) return;

  const results = resultsIn(lines);
  for (const result of results) addResult(result, findings);

  const failed = results.filter(({ hasFailed, fields }) => hasFailed && fields.get('type') !== 'suite');
  if (countedFailures(lines) > failed.length) findings.markPartial();
  if (!keptToPlans(lines, results)) findings.markPartial();
  if (lines.some((line) => /^ *Bail out!/.test(line) || isLateError(line))) findings.markPartial();
}

function resultsIn(lines: readonly string[]): Result[] {
  const results: Result[] = [];
  let suites: { indent: number; title: string }[] = [];
  let comment = '';
  let sawLoadError = false;
  /** By indent, whether something has failed that the next result further out encloses. */
  let failedAt: boolean[] = [];
  let yamlEnd: string | undefined;

  for (const [index, line] of lines.entries()) {
    const text = line.trimStart();
    const indent = Math.min(line.length - text.length, MAX_INDENT);

    if (yamlEnd !== undefined) {
      if (line === yamlEnd) yamlEnd = undefined;
      else if (indent === yamlEnd.length - '...'.length) addField(results.at(-1), text);
      continue;
    }
    if (text === '---' && RESULT.test(lines[index - 1]?.trimStart() ?? '')) {
      yamlEnd = `${' '.repeat(indent)}...`;
      continue;
    }
    if (text.startsWith('# Subtest: ')) {
      suites = [...suites.filter((suite) => suite.indent < indent), { indent, title: titleOf(text.slice(11)) }];
      continue;
    }
    if (text.startsWith('TAP version ') && indent === 0) comment = '';
    if (text.startsWith('# ')) {
      comment = text.slice(2);
      sawLoadError ||= isLoadError(text);
      continue;
    }

    const [isResult, not, description = ''] = RESULT.exec(text) ?? [];
    if (!isResult) continue;

    const isCounted = !DIRECTIVE.test(description);
    const hasFailed = Boolean(not) && isCounted;
    const hasSubtests = suites.length > 0;
    suites = suites.filter((suite) => suite.indent < indent);
    results.push({
      indent,
      title: titleOf(description),
      path: hasSubtests ? suites.map(({ title }) => title) : [comment],
      hasFailed,
      isCounted,
      hasFailedChild: failedAt.slice(indent + 1).includes(true),
      followsLoadError: sawLoadError,
      fields: new Map(),
    });
    failedAt = failedAt.slice(0, indent + 1);
    failedAt[indent] ||= hasFailed;
    sawLoadError = false;
  }
  return results;
}

const titleOf = (description: string): string =>
  description.replace(/ # time=[\d.]+m?s$/, '').replace(/\\([#\\])/g, '$1');

function addField(result: Result | undefined, text: string): void {
  const [, key, value = ''] = FIELD.exec(text) ?? [];
  if (key) result?.fields.set(key, value.replace(/^['"]|['"]$/g, ''));
}

function addResult(result: Result, findings: Findings): void {
  const { title, fields } = result;
  const file = withoutPosition(fields.get('location') ?? '');
  const failureType = fields.get('failureType') ?? 'subtestsFailed';

  if (result.hasFailed && result.hasFailedChild && failureType === 'subtestsFailed') return;
  if (result.hasFailed && (fields.has('exitCode') || isWholeFile(title, file))) {
    return addFailedFile(findings, file || title, result.followsLoadError);
  }

  if (result.isCounted && fields.get('type') !== 'suite') findings.countResults(1);
  if (!result.hasFailed) return;

  findings.addFailure(testName(file, ...result.path, title));
  // A number is no name, and what was cancelled never ran.
  if (!title || failureType === 'cancelledByParent') findings.markPartial();
}

const countedFailures = (lines: readonly string[]): number =>
  lines.reduce((sum, line) => sum + Number(COUNT.exec(line)?.[1] ?? 0), 0);

/** Each stream has one outermost plan, before or after its results. */
function keptToPlans(lines: readonly string[], results: readonly Result[]): boolean {
  const plans = lines.flatMap((line) => /^1\.\.(\d+)/.exec(line)?.[1] ?? []).map(Number);
  const streams = lines.filter((line) => line.startsWith('TAP version ')).length;
  const planned = plans.reduce((sum, plan) => sum + plan, 0);
  return plans.length >= Math.max(streams, 1) && planned === results.filter(({ indent }) => indent === 0).length;
}
