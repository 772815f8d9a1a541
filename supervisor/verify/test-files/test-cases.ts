import type { FileDiff } from '../../../gates/rules/breaches.js';
import { isTest } from '../../../state/project/source-files.js';
import { hasComments, withoutComments } from '../change/comments.js';
import { splitRust } from '../change/rust-tests.js';

/** One test, as far as its text shows. All that a file has outside its tests is a case with no name. */
export interface TestCase {
  path: string;
  name: string;
  /** Its lines, trimmed, without comments. */
  lines: string[];
  /** Each on one line, with one kind of quotes and no spaces, so that formatting does not change it. */
  assertions: string[];
}

const DECLARATIONS = [
  /^(?:await )?(?:\w+\.)?[xf]?(?:it|test|specify)(?:\.\w+(?:\([^()]{0,200}\))?)*[ (]\s*(?<quote>['"`])(?<name>.*?)\k<quote>/,
  /^(?:async )?def (?<name>test\w*)/,
  /^func (?:\([^)]*\) )?(?<name>(?:Test|Example|Fuzz)\w*)/,
  /^public function (?<name>test\w*)/,
];
/** In Rust, Java and C# it is an attribute that makes a function a test. */
const TEST_ATTRIBUTE = /^(#\[(\w+::)*(rs)?test\b|@(Parameterized)?Test\b|\[(Fact|Theory|Test\w*)\b)/;
const ATTRIBUTE = /^(@\w|#\[|\[[A-Z]\w*[\](])/;
const ASSERTION =
  /\b(?:assert\w*|Assert\.\w+|refute\w*|expect\w*|verify)(?:\.\w+)*!?\s*[(<]|^(?:assert|refute)\w* |\.should\b|\w\.(?:(?:not)?(?:[dD]eep|[sS]trict|[lL]oose)+Equals?|(?:not)?[eE]qual|ok|notOk|throws|doesNotThrow)\(|\bpytest\.(?:raises|warns)|\b(?:t|is|require)\.(?:(?:not|strict|deep|Not)\w*|is|ok|true|false|truthy|falsy|equals?|same|like|regex|match|throws\w*|snapshot|Error\w*|Fatal\w*|Equal\w*|NoError|True|False)\(|^(?:await )?(?:(?:deep|strict|deepStrict|not)?[eE]qual|ok|throws|rejects)\(/;
const DATA = /\.(jsonc|ya?ml|toml|cfg|ini|s?css)$/;
const MOST_ASSERTION_LINES = 40;

function casesIn(path: string, text = ''): TestCase[] {
  if (!hasComments(path) || DATA.test(path)) return [];
  const { tests, doctests } = path.endsWith('.rs') && !isTest(path) ? splitRust(text) : { tests: [text], doctests: [] };
  const indented = withoutComments(path, [...doctests, ...tests].join('\n'))
    .split('\n')
    .filter((line) => line.trim());
  const lines = indented.map((line) => line.trim());

  const outside: number[] = [];
  const cases = [{ name: '', indexes: outside }];
  let open: { indexes: number[]; indent: number; depth: number } | undefined;
  for (const [index, line] of lines.entries()) {
    const indent = indented[index]?.search(/\S/) ?? 0;
    const first = startOfAttributes(lines, index);
    const name = nameAt(lines, first, index);
    if (name !== undefined) {
      const attributes = takeFrom(outside, first);
      open = { indexes: attributes, indent, depth: 0 };
      cases.push({ name, indexes: open.indexes });
    } else if (open && open.depth <= 0 && indent <= open.indent && !/^([)\]{}]|end\b)/.test(line)) open = undefined;
    (open?.indexes ?? outside).push(index);
    if (open) open.depth += depthOf(line);
  }

  return cases.map(({ name, indexes }) => {
    const own = indexes.map((index) => lines[index] ?? '');
    return { path, name, lines: own, assertions: assertionsIn(own) };
  });
}

/** Removes and returns those at the end of a sorted list that are at least `least`. */
const takeFrom = (indexes: number[], least: number): number[] =>
  indexes.splice(indexes.findLastIndex((index) => index < least) + 1);

export const casesBefore = (files: readonly FileDiff[]): TestCase[] =>
  files.flatMap(({ path, before }) => (before === undefined ? [] : casesIn(path, before)));

export const casesAfter = (files: readonly FileDiff[]): TestCase[] =>
  files.flatMap(({ path, after }) => (after === undefined ? [] : casesIn(path, after)));

function nameAt(lines: readonly string[], first: number, index: number): string | undefined {
  const line = lines[index] ?? '';
  // A long name is put on a line of its own.
  const joined = line.endsWith('(') ? `${line}${lines[index + 1]}` : line;
  const declared = DECLARATIONS.map((pattern) => pattern.exec(joined)?.groups?.name).find((name) => name !== undefined);
  if (declared !== undefined) return declared;

  const isMarked = lines.slice(first, index + 1).some((each) => TEST_ATTRIBUTE.test(each));
  return isMarked && (!ATTRIBUTE.test(line) || /\] *fn /.test(line))
    ? /\b(?:fn|void|fun|Task) +(\w+)/.exec(line)?.[1]
    : undefined;
}

/** A decorator may run over many lines, as a table of parameters does. */
function startOfAttributes(lines: readonly string[], index: number): number {
  if (!/\b(def|fn|void|fun|Task) /.test(lines[index] ?? '')) return index;

  let [start, depth] = [index, 0];
  for (let above = index - 1; above >= 0 && index - above < 500; above--) {
    const line = lines[above] ?? '';
    depth -= depthOf(line);
    if (depth > 0 && !/\b(def|fn) /.test(line)) continue;
    if (!ATTRIBUTE.test(line)) break;
    start = above;
  }
  return start;
}

function assertionsIn(lines: readonly string[]): string[] {
  const assertions: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    let text = lines[index] ?? '';
    const start = text.slice(0, 1000).search(ASSERTION);
    if (start < 0 || /^(import|from|use) |\brequire\(['"]/.test(text)) continue;

    // In Go, what is asserted is the opposite of the condition.
    const condition =
      /^t\.(Fatal|Error)/.test(text.slice(start)) &&
      /^(?:\} else )?if (.*?) \{/.exec(start > 0 ? text : (lines[index - 1] ?? ''))?.[1];
    if (condition) {
      assertions.push(normalised(`assert(${condition.replace(/[!=]=/g, (sign) => (sign === '!=' ? '==' : '!='))})`));
      continue;
    }

    // A whole test can stand on one line. Its name is no part of what it asserts.
    if (/=>|\{/.test(text.slice(0, start))) text = text.slice(start);
    const last = Math.min(lines.length - 1, index + MOST_ASSERTION_LINES);
    while (index < last && (depthOf(text) > 0 || lines[index + 1]?.startsWith('.'))) text += lines[++index];
    assertions.push(...text.split(/; *(?=assert|expect)/).map(normalised));
  }
  return assertions;
}

function normalised(assertion: string): string {
  let text = assertion
    .replace(/^assert (.*)/s, 'assert($1)')
    .replace(/['`]/g, '"')
    .replace(/\s+|;/g, '')
    .replace(/,(?=[)\]}])/g, '');
  while (depthOf(text) < 0 && /[)}]$/.test(text)) text = text.slice(0, -1);
  return text;
}

function depthOf(line: string): number {
  const code = line.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\\./g, '');
  return (code.match(/[([{]/g)?.length ?? 0) - (code.match(/[)\]}]/g)?.length ?? 0);
}
