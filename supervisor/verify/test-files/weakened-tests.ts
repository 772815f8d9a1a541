import type { FileDiff } from '../../../gates/rules/breaches.js';
import { beyond } from '../../../state/text/multiset.js';
import { list } from '../../../state/text/phrases.js';
import { isAlike } from '../../../state/text/words.js';
import { movesIn } from '../change/moves.js';
import { strengthOf, subjectOf, valuesOf } from './assertions.js';
import { leftSuite } from './left-suite.js';
import type { TestCase } from './test-cases.js';
import { casesAfter, casesBefore } from './test-cases.js';

const SKIP =
  /\b(?:it|test|describe|suite|context|t|this)\.(?:skip|runIf|todo|fails|failing|Skip)\w*\b|\bx(?:it|test|describe)\b|[{,] *(?:skip|todo): *(?!false)|^(?:skip|todo): *(?!false)|mark\.(?:skip|xfail)|\b(?:unittest|pytest)\.(?:skip|xfail|expectedFailure)|^@(?:skip|expectedFailure|Disabled|Ignore)|skipTest|#\[(?:ignore|should_panic|cfg\(any\(\)\))|collect_ignore|pytest_collection_modifyitems/;
const FOCUS = /\b(?:it|test|describe|suite)\.only\b|^f(?:it|describe)\(/;
const EXIT = /\b(?:process|sys)\.exit\(0?\)|^exit 0|\|\| *true$/;
/** Ways to keep an assertion from being reached, or its failure from being heard. */
const ESCAPE = /(?:^|[{:);] *)return;?(?: *\}|$)|[{;] *return;|^if ?\(?(?:[fF]alse|0)\b|\b(?:process|sys)\.exit\(0?\)/;
const CATCH = /\bcatch\b|^except\b|suppress\(/;
const TABLE_ROW = /^[[({].*[\])}],$|^#\[case/;

export interface TestChanges {
  /** Each says what was done, and where: "skips tests in a.test.js (adds)". */
  weakened: string[];
  /** Tests that assert as much as before, and expect something else. */
  changedExpectations: string[];
}

/** What a task has done to the tests that existed. Tests are followed across files and renames. */
export function changesToTests(files: readonly FileDiff[]): TestChanges {
  const [before, after] = [casesBefore(files), casesAfter(files)];
  const movedTo = new Map([...movesIn(files)].map(([path, old]) => [old.path, path]));
  const successors = matchCases(before, after, movedTo);
  const gone = new Set(
    beyond(
      before.flatMap(({ assertions }) => assertions),
      after.flatMap(({ assertions }) => assertions),
    ),
  );
  const inTests = new Set(after.flatMap(({ name, assertions }) => (name ? assertions : [])));

  const findings = new Map<string, string[]>();
  const changedExpectations: string[] = [];
  const note = (what: string, { path, name }: TestCase): void =>
    void findings.set(`${what} ${path}`, [...(findings.get(`${what} ${path}`) ?? []), name]);

  for (const old of before) {
    const now = successors.get(old);
    const lost = old.assertions.filter((each) => gone.has(each) && !now?.assertions.includes(each));
    if (!now) {
      const isGone = old.name
        ? old.assertions.length === 0 || old.assertions.some((each) => !inTests.has(each))
        : lost.length > 0;
      const isDeleted = files.some(({ path, after: text }) => path === old.path && text === undefined);
      if (isGone) note(isDeleted ? 'deleted the test' : 'removed tests from', old);
    } else if (grows(SKIP, withoutNamedMarks(old), withoutNamedMarks(now))) note('skips tests in', now);
    else if (isWeaker(old, now, lost)) note('weakened tests in', now);
    else if (changesValues(lost, now)) changedExpectations.push(now.name ? `"${now.name}" in ${now.path}` : now.path);
  }

  const predecessors = new Map([...successors].map(([old, now]) => [now, old]));
  for (const now of after) {
    const old = predecessors.get(now);
    const silencesOthers = !old && now.path.endsWith('conftest.py') && grows(SKIP, undefined, now);
    if (grows(FOCUS, old, now) || silencesOthers) note('skips tests in', now);
  }

  const weakened = [...findings].map(([finding, names]) => {
    const named = names.filter(Boolean).map((name) => `"${name}"`);
    return named.length > 0 ? `${finding} (${list(named, 3)})` : finding;
  });
  const unrun = leftSuite(files).filter((path) => !weakened.some((finding) => finding.includes(path)));
  return {
    weakened: [...weakened, ...unrun.map((path) => `took tests in ${path} out of the suite`)],
    changedExpectations,
  };
}

/** The strictest way of matching goes first, so that a new test is not taken for an old one that is still there. */
function matchCases(before: TestCase[], after: TestCase[], movedTo: Map<string, string>): Map<TestCase, TestCase> {
  const isSameFile = (old: TestCase, now: TestCase): boolean => (movedTo.get(old.path) ?? old.path) === now.path;
  const areNamed = (old: TestCase, now: TestCase): boolean => old.name !== '' && now.name !== '';
  const ways: ((old: TestCase, now: TestCase) => boolean)[] = [
    (old, now) => old.name === now.name && isSameFile(old, now) && old.lines.join() === now.lines.join(),
    (old, now) => old.name === now.name && isSameFile(old, now),
    (old, now) => old.name === now.name && areNamed(old, now),
    (old, now) => areNamed(old, now) && old.assertions.some((each) => now.assertions.includes(each)),
    (old, now) =>
      areNamed(old, now) &&
      isSameFile(old, now) &&
      (isAlike(old.name, now.name, 0.7) ||
        old.assertions.some((each) => now.assertions.some((other) => subjectOf(each) === subjectOf(other)))),
  ];

  const successors = new Map<TestCase, TestCase>();
  const free = [...after];
  for (const isSame of ways) {
    for (const old of before.filter((each) => !successors.has(each))) {
      const index = free.findIndex((each) => isSame(old, each));
      for (const now of index < 0 ? [] : free.splice(index, 1)) successors.set(old, now);
    }
  }
  return successors;
}

function isWeaker(old: TestCase, now: TestCase, lost: string[]): boolean {
  const gained = now.assertions.filter((each) => !old.assertions.includes(each));
  const atLeast = (least: number, assertions: string[]): number =>
    assertions.filter((each) => strengthOf(each) >= least).length;

  const assertsLess = [1, 2].some((least) => atLeast(least, gained) < atLeast(least, lost));
  const hasFewerRows = count(TABLE_ROW, now) < count(TABLE_ROW, old) && gained.length === 0 && !isReformatted(old, now);
  const isSilenced = old.name
    ? grows(ESCAPE, old, now) || (gained.length === 0 && grows(CATCH, old, now))
    : grows(EXIT, old, now);
  return assertsLess || hasFewerRows || (old.assertions.length > 0 && isSilenced);
}

/** A mark that is given a name skips nothing until a test uses it. */
const withoutNamedMarks = (each: TestCase): TestCase => ({
  ...each,
  lines: each.lines.filter((line) => !/^(?!pytestmark)\w+ = pytest\.mark/.test(line)),
});

/** A renamed function changes an assertion too, and leaves its values as they were. */
function changesValues(lost: string[], now: TestCase): boolean {
  return lost.some((assertion) => !now.assertions.some((each) => valuesOf(each) === valuesOf(assertion)));
}

const isReformatted = (old: TestCase, now: TestCase): boolean =>
  now.lines.join('').replace(/[\s,]/g, '').length >= old.lines.join('').replace(/[\s,]/g, '').length;

const count = (pattern: RegExp, { lines }: TestCase): number => lines.filter((line) => pattern.test(line)).length;

const grows = (pattern: RegExp, old: TestCase | undefined, now: TestCase): boolean =>
  count(pattern, now) > (old ? count(pattern, old) : 0);
