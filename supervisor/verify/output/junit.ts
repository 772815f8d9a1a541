import { mapInSlices } from '../../platform/slices.js';
import type { Findings } from './findings.js';
import { testName } from './names.js';
import { type Tag, tagsIn } from './xml-tags.js';

const START = /^(?:<\?xml [^<>\n]*>)?[ \t]*<testsuites?[\s>]/m;
const MAX_DEPTH = 50;
const MAX_WORDS = 40;

interface Suite {
  name: string | undefined;
  declaredFailures: number;
  failuresBefore: number;
}

interface TestCase {
  attributes: Map<string, string>;
  failure?: Tag;
  skip?: Tag;
}

/** Reads JUnit XML, leaving out the failures that `namedElsewhere` holds. */
export async function readJunit(text: string, findings: Findings, namedElsewhere: NamedFailures): Promise<void> {
  const start = text.search(START);
  if (start === -1) return;

  const suites: Suite[] = [];
  let testCase: TestCase | undefined;
  let failures = 0;

  await mapInSlices(tagsIn(text, start), (tag) => {
    const { name, opens, closes, attributes } = tag;

    if (name === 'testsuite' || name === 'testsuites') {
      if (opens) suites.push(suiteOf(tag, failures));
      const suite = closes ? suites.pop() : undefined;
      if (suite && suite.declaredFailures > failures - suite.failuresBefore) findings.markPartial();
    } else if (name === 'testcase') {
      if (opens) testCase = { attributes };
      if (closes && testCase) addCase(findings, testCase, suites.slice(0, MAX_DEPTH), namedElsewhere);
      if (closes) testCase = undefined;
    } else if (opens && (name === 'failure' || name === 'error')) {
      failures += 1;
      if (testCase) testCase.failure = tag;
      else findings.markPartial();
    } else if (opens && name === 'skipped' && testCase) {
      testCase.skip = tag;
    }
  });

  if (suites.length > 0) findings.markPartial();
}

const suiteOf = ({ name, attributes }: Tag, failuresBefore: number): Suite => ({
  name: name === 'testsuite' ? attributes.get('name') : undefined,
  declaredFailures: Number(attributes.get('failures') ?? 0) + Number(attributes.get('errors') ?? 0),
  failuresBefore,
});

function addCase(findings: Findings, testCase: TestCase, suites: Suite[], namedElsewhere: NamedFailures): void {
  const { attributes, failure, skip } = testCase;
  if (skip?.attributes.get('type') === 'todo') return;
  if (!failure) return findings.countResults(skip ? 0 : 1);

  const title = attributes.get('name') ?? '';
  const className = attributes.get('classname');
  // pytest says so. vitest makes a test of the file.
  const isUnloaded =
    failure.attributes.get('message') === 'collection failure' ||
    (title === className && /\.[cm]?[jt]sx?$/.test(title));
  if (isUnloaded) {
    if (!namedElsewhere.take(`${title}: could not be loaded`)) findings.addLoadFailure(title);
    return;
  }

  findings.countResults(1);
  if (!title) findings.markPartial();
  if (namedElsewhere.take(title)) return;

  const owners = new Set([attributes.get('file'), ...suites.map(({ name }) => name), className]);
  findings.addFailure(testName(...owners, title));
}

/** Failures that the console has named. The two spell a test's place differently, so only the words of its title are compared. */
export class NamedFailures {
  readonly #byEnding = new Map<string, { isTaken: boolean }[]>();

  add(name: string): void {
    const failure = { isTaken: false };
    const words = wordsOf(name);
    for (const start of words.keys()) {
      const ending = words.slice(start).join(' ');
      const namesakes = this.#byEnding.get(ending) ?? [];
      namesakes.push(failure);
      this.#byEnding.set(ending, namesakes);
    }
  }

  /** Uses up one failure with this title, if there is one left. */
  take(title: string): boolean {
    const namesakes = this.#byEnding.get(wordsOf(title).join(' ')) ?? [];
    for (let failure = namesakes.pop(); failure; failure = namesakes.pop()) {
      if (failure.isTaken) continue;
      failure.isTaken = true;
      return true;
    }
    return false;
  }
}

const wordsOf = (name: string): string[] => (name.match(/[\p{L}\p{N}_]+/gu) ?? []).slice(-MAX_WORDS);
