import { basename } from 'node:path';
import type { Settings } from '../../../gates/facts/settings.js';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { attempt } from '../../../state/errors.js';
import { isTest } from '../../../state/project/source-files.js';
import type { TaskState } from '../../../state/tasks/task-state.js';

const TEST_CASE = /\b(?:it|test)(?:\.\w+)*\s*\(|\bdef test_|\bfunc Test|#\[test\]/g;
const SKIPS =
  /\b(?:it|test|describe|t)\.(?:skip|only|todo|Skip\w*)\b|\bx(?:it|describe)\(|\bskip: *true|mark\.(?:skip|xfail)|unittest\.skip|#\[ignore/g;
const CHECK_FILE = /(^|\/)(Makefile|(vitest|jest|playwright|eslint)\.config\.\w+|pytest\.ini|tox\.ini|\.mocharc\.\w+)$/;

/** A test that is commented out is gone. */
const occurrences = (pattern: RegExp, text: string): number =>
  text.replace(/^\s*\/\*[\s\S]*?\*\/|^\s*(\/\/|#(?!\[)).*$/gm, '').match(pattern)?.length ?? 0;

/** What a task did that makes its checks easier to pass. */
function flagsOf(diff: FileDiff[]): string[] {
  const growth = (pattern: RegExp, { before = '', after = '' }: FileDiff): number =>
    occurrences(pattern, after) - occurrences(pattern, before);
  const scriptsIn = (text = '{}'): string =>
    JSON.stringify(
      Object.entries(attempt(() => JSON.parse(text).scripts) ?? {}).filter(([name]) =>
        /test|lint|check|build/.test(name),
      ),
    );
  // Tests that have only moved to another file are not lost.
  const losesTests =
    diff
      .filter(({ path }) => isTest(path) || path.endsWith('.rs'))
      .reduce((sum, file) => sum + growth(TEST_CASE, file), 0) < 0;
  return diff.flatMap((file) => {
    const { path, before, after } = file;
    const isMoved = diff.some((other) => other.before === undefined && other.after === before);
    const holdsTests = isTest(path) || path.endsWith('.rs');
    if (isTest(path) && before !== undefined && after === undefined && !isMoved) return `deleted the test ${path}`;
    if (holdsTests && growth(SKIPS, file) > 0) return `skips tests in ${path}`;
    if (holdsTests && losesTests && growth(TEST_CASE, file) < 0) return `removed tests from ${path}`;
    const changesChecks =
      basename(path) === 'package.json' ? scriptsIn(before) !== scriptsIn(after) : CHECK_FILE.test(path);
    return before !== undefined && changesChecks ? `changed the check commands in ${path}` : [];
  });
}

export function flagsFor({ progress }: TaskState, diff: FileDiff[], settings: Settings): string[] {
  const { scripts, withdrawn, steps } = progress;
  return [
    ...flagsOf(diff),
    ...(scripts !== undefined && scripts !== JSON.stringify(settings.scripts)
      ? ['changed the check commands in the config']
      : []),
    ...withdrawn.map((text) => `withdrew the criterion, or the command for, "${text}"`),
    ...Object.entries(steps).flatMap(([id, { isSkipped }]) => (isSkipped ? `skipped ${id}, on a person's word` : [])),
  ];
}
