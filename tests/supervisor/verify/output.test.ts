import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { printable } from '../../../state/text/printable.js';
import { excerptOf } from '../../../supervisor/verify/output/excerpt.js';
import { readReport } from '../../../supervisor/verify/output/report.js';

const SAMPLES = join(import.meta.dirname, '../../cases/output');
const sample = (name) => readFileSync(join(SAMPLES, `${name}.txt`), 'utf8');
const read = (output, run = {}) =>
  readReport({ output, folder: '/project', startedAt: Date.now() - 60_000, command: 'check', ...run });

const RAN = { ranTests: true };
const PARTIAL = { isPartial: true };
const UNLOADED = { failedToLoad: true };

const NODE = ['n/a.test.mjs > math > add > carries #1', 'n/a.test.mjs > parent > child'];
const NODE_HOOK = ['n/c.test.mjs > db > reads', 'n/c.test.mjs > db'];
const JEST = ['j/a.test.js > math > adds', 'j/a.test.js > math > is one: 2'];
const VITEST = ['v/a.test.js > math > adds', 'v/a.test.js > math > is one: 2'];
const MOCHA = ['top', 'math > add > carries: 1'];
const DENO = ['d/a_test.ts > adds', 'd/a_test.ts > parent > child'];
const LONG_NAME = 'test_with_a_very_long_name_that_goes_past_the_width_of_the_terminal_for_sure';
const PYTEST = ['test_add', 'test_param[a - b]', `TestBox::${LONG_NAME}`, 'test_db'].map(
  (id) => `tests/test_a.py::${id}`,
);
const UNITTEST = ['test_error', 'test_add', 'test_sub > (i=2)'].map((id) => `test_u.MathTest > ${id}`);
const GO = ['a > TestAdd', 'a > TestTable/one_case', 'b > TestAdd'].map((id) => `example.com/m/${id}`);
const GO_PARENT = ['example.com/m/g > TestBoth', 'example.com/m/g > TestBoth/child'];
const CARGO = [
  'one --lib > tests::adds',
  'one --lib > tests::panics',
  'one --test api > works',
  'two --lib > tests::adds',
  'one --doc > one/src/lib.rs - add',
];
const TSC = [
  `s/a.ts: [TS2305] Module '"./b"' has no exported member 'missing'.`,
  "s/a.ts: [TS2322] Type 'string' is not assignable to type 'number'.",
  "s/a.ts: [TS2322] Type 'string' is not assignable to type 'number'.",
  "s/a.ts: [TS2322] Type '(x: string) => void' is not assignable to type '(x: number) => void'.",
];
const ESLINT = [
  "e/a.js: [no-undef] 'foo' is not defined",
  "e/a.js: [no-undef] 'foo' is not defined",
  'e/b.js: Parsing error: Unexpected token (',
];
const BIOME = [
  'a.js: [lint/suspicious/noDebugger] This is an unexpected use of the debugger statement.',
  'a.js: [lint/suspicious/noDoubleEquals] Using == may be unsafe if you are relying on type coercion.',
];
const RUFF = [
  'l/a.py: [I001] Import block is un-sorted or un-formatted',
  'l/a.py: [F401] `os` imported but unused',
  'l/a.py: [F821] Undefined name `y`',
];
const unloaded = (file) => `${file}: could not be loaded`;

/** For each sample, its failures and then whatever else is true of it. */
const CASES = {
  'node-tap': [NODE, RAN],
  'node-tap-load': [[unloaded('n/b.test.mjs')], UNLOADED],
  'node-tap-hook': [NODE_HOOK, RAN, PARTIAL],
  'node-tap-exit': [['n/d.test.mjs'], RAN, PARTIAL],
  'node-spec': [NODE, RAN],
  'node-spec-20': [NODE, RAN],
  'node-spec-load': [[unloaded('n/b.test.mjs')], UNLOADED],
  'node-spec-hook': [NODE_HOOK, RAN, PARTIAL],
  'node-spec-exit': [['n/d.test.mjs'], RAN, PARTIAL],
  'node-script': [[], PARTIAL, UNLOADED],
  tap: [['t/tap.js > math > add > carries'], RAN],
  tape: [['math > should be strictly equal', 'text > should be strictly equal'], RAN],
  'tape-crash': [['a > no'], RAN, PARTIAL],
  vitest: [VITEST, RAN],
  'vitest-load': [[...VITEST, unloaded('v/b.test.js')], RAN, UNLOADED],
  'vitest-same': [['same/s.test.js > same', 'same/s.test.js > same'], RAN],
  'vitest-unhandled': [['v/c.test.js > adds'], RAN, PARTIAL],
  'vitest-hook': [['v/d.test.js > db'], PARTIAL],
  'vitest-bail': [[VITEST[0]], RAN, PARTIAL],
  'vitest-coverage': [VITEST, RAN, PARTIAL],
  jest: [JEST, RAN],
  'jest-load': [[...JEST, unloaded('j/b.test.js')], RAN, UNLOADED],
  'jest-same': [['same/s.test.js > same', 'same/s.test.js > same'], RAN],
  'jest-twice': [['j2/c.test.js > twice'], RAN],
  'jest-many': [['many/f.test.js > adds'], RAN],
  'jest-bail': [['many/f.test.js > adds'], RAN, PARTIAL],
  'jest-coverage': [JEST, RAN, PARTIAL],
  mocha: [MOCHA, RAN],
  'mocha-hook': [['db > "before all" hook for "reads"'], PARTIAL],
  'mocha-load': [[], PARTIAL, UNLOADED],
  ava: [['adds'], RAN],
  'ava-load': [['a > adds', unloaded('av/b.mjs')], RAN, UNLOADED],
  bun: [JEST, RAN],
  'bun-load': [[...JEST, unloaded('j/b.test.js')], RAN, UNLOADED],
  deno: [DENO, RAN],
  'deno-load': [[...DENO, unloaded('d/b_test.ts')], RAN, UNLOADED],
  'deno-check': [[], PARTIAL, UNLOADED],
  pytest: [PYTEST, RAN],
  'pytest-quiet': [PYTEST, RAN],
  'pytest-verbose': [PYTEST, RAN],
  'pytest-qq': [PYTEST, RAN, PARTIAL],
  'pytest-pass': [[], RAN],
  'pytest-subtests': [['sub/test_s.py::test_sub > [case] (i=2)', 'sub/test_s.py::T::test_u > (n=1)'], RAN],
  'pytest-stop': [[PYTEST[0]], RAN, PARTIAL],
  'pytest-collect': [[unloaded('broken/test_b.py')], PARTIAL, UNLOADED],
  'pytest-coverage': [PYTEST, RAN, PARTIAL],
  unittest: [UNITTEST, RAN],
  'unittest-pass': [[], RAN],
  'unittest-load': [[...UNITTEST, unloaded('test_v')], RAN, UNLOADED],
  django: [['site1.tests.PageTest > test_home'], RAN],
  go: [GO, RAN],
  'go-verbose': [GO, RAN],
  'go-pass': [[], RAN],
  'go-parent': [GO_PARENT, RAN],
  'go-parent-verbose': [GO_PARENT, RAN],
  'go-panic': [['example.com/m/d > TestPanic'], RAN, PARTIAL],
  'go-exit': [['example.com/m/f > TestFirst'], RAN, PARTIAL],
  'go-build': [[GO[2], unloaded('example.com/m/c'), 'c/c_test.go: undefined: Missing'], RAN, PARTIAL, UNLOADED],
  'go-vet': [
    ['e/e.go: fmt.Printf format %d has arg "x" of wrong type string', 'c/c_test.go: undefined: Missing'],
    PARTIAL,
  ],
  cargo: [CARGO, RAN],
  'cargo-quiet': [CARGO, RAN],
  'cargo-first': [CARGO.slice(0, 2), RAN, PARTIAL],
  'cargo-crash': [['two --lib > tests::adds'], RAN, PARTIAL],
  'cargo-build': [
    [
      'two/tests/crash.rs: [E0425] cannot find function `missing` in crate `two`',
      'two/tests/crash.rs: [E0308] mismatched types',
    ],
    PARTIAL,
    UNLOADED,
  ],
  'rustc-short': [
    [
      'two/tests/crash.rs: [E0425] cannot find function `missing` in crate `two`: not found in `two`',
      'two/tests/crash.rs: [E0308] mismatched types: expected `i32`, found `&str`',
    ],
    PARTIAL,
    UNLOADED,
  ],
  clippy: [['one/src/lib.rs: [clippy::needless_return] unneeded `return` statement'], PARTIAL],
  'clippy-warning': [[]],
  tsc: [TSC],
  'tsc-pretty': [TSC],
  'tsc-syntax': [['s/c.ts: [TS1134] Variable declaration expected.'], PARTIAL],
  eslint: [ESLINT],
  'eslint-warnings': [["e/a.js: [no-unused-vars] 'a' is assigned a value but never used"]],
  biome: [[...BIOME, 'a.js: [format] Formatter would have printed the following content:']],
  'biome-cut': [[BIOME[0]], PARTIAL],
  'biome-warnings': [
    [
      ...BIOME,
      'a.js: [lint/style/useConst] This let declares a variable that is only assigned once.',
      'a.js: [lint/correctness/noUnusedVariables] This variable z is unused.',
    ],
  ],
  ruff: [RUFF],
  'ruff-concise': [RUFF],
  'ruff-syntax': [
    ['l/b.py: [invalid-syntax] Expected an identifier', 'l/b.py: [invalid-syntax] unexpected EOF while parsing'],
  ],
  flake8: [
    [
      "l/a.py: [F401] 'os' imported but unused",
      'l/a.py: [E302] expected 2 blank lines, found 0',
      'l/a.py: [E305] expected 2 blank lines after class or function definition, found 0',
      "l/a.py: [F821] undefined name 'y'",
    ],
  ],
  mypy: [
    [
      'l/a.py: [return-value] Incompatible return value type (got "int", expected "str")',
      'l/a.py: [name-defined] Name "y" is not defined',
    ],
  ],
  'mypy-syntax': [['l/b.py: [syntax] Invalid syntax'], PARTIAL],
  pyright: [
    [
      'l/a.py: [reportReturnType] Type "int" is not assignable to return type "str"',
      'l/a.py: [reportUndefinedVariable] "y" is not defined',
    ],
  ],
  'junit-node': [['math > add > test > carries #1', 'parent > test > child'], RAN],
  'junit-vitest': [[...VITEST, unloaded('v/b.test.js')], RAN, UNLOADED],
  'junit-pytest': [
    [' > test_add', ' > test_param[a - b]', `.TestBox > ${LONG_NAME}`, ' > test_db'].map(
      (id) => `pytest > tests.test_a${id}`,
    ),
    RAN,
  ],
  'npm-chain': [ESLINT, PARTIAL],
  'npm-chain-last': [MOCHA, RAN],
};

function expectReport(report, [failures, ...flags]) {
  const expected = Object.assign({ ranTests: false, isPartial: false, failedToLoad: false }, ...flags);
  expect({ ...report, failures: report.failures.toSorted() }).toEqual({ ...expected, failures: failures.toSorted() });
}

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'wogi-output-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

describe('what tools print', () => {
  test('each sample has a case', () => {
    expect(readdirSync(SAMPLES).sort()).toEqual(
      Object.keys(CASES)
        .map((name) => `${name}.txt`)
        .sort(),
    );
  });

  test.each(Object.entries(CASES))('%s', async (name, expected) => {
    expectReport(await read(sample(name)), expected);
  });

  test.each(Object.entries(CASES))(
    '%s, from another folder, at other lines and speeds, with no tabs',
    async (name, expected) => {
      const output = printable(sample(name))
        .replaceAll('/project', '/scratch/copy+1')
        .replace(/:(\d+):(\d+)/g, ':7$1:7$2')
        .replace(/\(line /g, '(line 7')
        .replace(/\.(\d+m?s)\b/g, '.7$1');
      expectReport(await read(output.trim(), { folder: '/scratch/copy+1' }), expected);
    },
  );

  test('several tools in a row, each of them twice', async () => {
    const names = Object.keys(CASES).filter((name) => !CASES[name].includes(PARTIAL) && !name.startsWith('junit'));
    const twice = [...names, ...names].filter((name) => !name.startsWith('npm'));
    const failures = twice.flatMap((name) => CASES[name][0]);
    expectReport(await read(twice.map(sample).join('\n')), [failures, RAN, UNLOADED]);
  });

  test('unknown output names nothing', async () => {
    expectReport(await read('Building…\nok\nError: no luck\nFAILED to connect\n  1) try again\n'), [[]]);
  });

  test('a folder that is reached by a link is left out of names too', async () => {
    const parent = folderWith({ 'real/a.js': '' });
    symlinkSync(join(parent, 'real'), join(parent, 'link'));
    const output = sample('eslint').replaceAll('/project', realpathSync(join(parent, 'real')));
    expectReport(await read(output, { folder: join(parent, 'link') }), [ESLINT]);
  });

  test('a line number in a message is left out', async () => {
    const atLine = (line) => read(sample('mypy').replace('is not defined', `already defined on line ${line}`));
    expect(await atLine(3)).toEqual(await atLine(40));
  });
});

describe('a run is partial', () => {
  const RUNNERS =
    'node-tap node-spec tape vitest jest mocha ava bun deno pytest unittest eslint biome junit-vitest'.split(' ');

  test.each(RUNNERS)('wherever the output of %s is cut off, unless all or none is named', async (name) => {
    const lines = sample(name).split('\n');
    for (const end of lines.keys()) {
      const { failures, isPartial } = await read(lines.slice(0, end).join('\n'));
      if (!isPartial) expect([0, CASES[name][0].length]).toContain(failures.length);
    }
  });

  test.each([
    ['node-tap', '# fail 3', '# fail 9'],
    ['node-spec', 'ℹ fail 3', 'ℹ fail 9'],
    ['vitest', 'Tests  2 failed', 'Tests  3 failed'],
    ['jest', '2 failed, 1 skipped', '3 failed, 1 skipped'],
    ['mocha', '2 failing', '3 failing'],
    ['ava', '1 test failed', '2 tests failed'],
    ['bun', ' 2 fail', ' 3 fail'],
    ['deno', '2 failed', '3 failed'],
    ['pytest', '3 failed', '4 failed'],
    ['unittest', 'failures=2', 'failures=3'],
    ['cargo', '2 failed', '3 failed'],
    ['eslint', '3 errors', '4 errors'],
    ['ruff', '3 errors', '4 errors'],
    ['mypy', '2 errors', '3 errors'],
    ['pyright', '2 errors', '3 errors'],
    ['junit-pytest', 'failures="3"', 'failures="4"'],
  ])('when %s counts more than it names', async (name, count, higher) => {
    expect((await read(sample(name).replace(count, higher))).isPartial).toBe(true);
  });

  test.each([
    ['mocha', 'mocha --bail', true],
    ['mocha', 'mocha -b', true],
    ['vitest', 'vitest run --bail=0', false],
    ['go', 'go test -failfast ./...', true],
    ['unittest', 'python -m unittest -f', true],
    ['cargo-first', 'cargo test --no-fail-fast', false],
    ['tsc', 'tsc && vitest run', true],
    ['vitest', 'tsc && vitest run', false],
    ['vitest', 'cd tests && vitest run', false],
    ['vitest', 'vitest run a && vitest run b', true],
  ])('or not, by the command: %s from `%s`', async (name, command, isPartial) => {
    expect((await read(sample(name), { command })).isPartial).toBe(isPartial);
  });

  test('when a failing "pre" script kept the script itself from running', async () => {
    const output = sample('npm-chain').replace('> chain', '> pretest').replace(' && mocha m/a.js', '');
    expect((await read(output)).isPartial).toBe(true);
  });
});

describe('JUnit files', () => {
  const XML = sample('junit-pytest');

  test.each([
    'junit.xml',
    'reports/report-unit.xml',
    'test-results/results.xml',
    'target/surefire-reports/TEST-shop.xml',
    'libs/core/build/test-results/test/TEST-shop.xml',
  ])('%s is read', async (path) => {
    expectReport(await read('', { folder: folderWith({ [path]: XML }) }), CASES['junit-pytest']);
  });

  test('one that the command names is read, once', async () => {
    const folder = folderWith({ 'a/b/c/out.xml': XML });
    const command = 'pytest --junitxml=a/b/c/out.xml; cat a/b/c/out.xml';
    expectReport(await read('', { folder, command }), CASES['junit-pytest']);
    expectReport(await read(XML, { folder, command }), CASES['junit-pytest']);
  });

  test('one from an earlier run, or in a dependency, is not', async () => {
    const folder = folderWith({ 'junit.xml': XML, 'node_modules/junit.xml': XML });
    utimesSync(join(folder, 'junit.xml'), 1, 1);
    expectReport(await read('', { folder }), [[]]);
  });

  test.each([
    ['pytest', 'junit-pytest'],
    ['vitest-load', 'junit-vitest'],
    ['node-spec', 'junit-node'],
  ])('a test that %s also names on the console counts once', async (name, xml) => {
    expectReport(await read(sample(name), { folder: folderWith({ 'junit.xml': sample(xml) }) }), CASES[name]);
  });
});

describe('an excerpt', () => {
  const LOG = 'a line of a log, which tells nothing\n'.repeat(200);

  test('is all of a short output', () => {
    expect(excerptOf(sample('go'))).toBe(sample('go'));
  });

  test.each([
    ['node-tap', '3 is not 4', '# fail 3'],
    ['node-tap-load', 'does not provide an export', '# fail 1'],
    ['node-spec', '3 is not 4', 'ℹ fail 3'],
    ['vitest-load', "Cannot find module './missing.js'", '2 failed | 2 passed'],
    ['jest', 'Received: 3', '2 failed, 1 skipped'],
    ['mocha', '3 !== 4', '2 failing'],
    ['bun', 'Received: 3', ' 2 fail'],
    ['deno', '3 is not 4', '1 passed | 2 failed'],
    ['pytest', 'E   assert (1 + 2) == 4', '3 failed, 2 passed'],
    ['unittest', '3 != 4', 'failures=2'],
    ['go-verbose', 'got 3, want 4', 'example.com/m/b'],
    ['cargo', 'left: 3', 'test result: FAILED'],
    ['clippy', 'one/src/lib.rs:4:37', 'could not compile'],
    ['eslint', '/project/e/b.js', '4 problems'],
  ])('of %s has the reason and the count', (name, reason, count) => {
    const excerpt = excerptOf(LOG + sample(name) + LOG);
    expect(excerpt).toContain(reason);
    expect(excerpt).toContain(count);
    expect(excerpt.length).toBeLessThanOrEqual(3000);
  });

  test.each([
    ['node-tap', NODE[1], "error: 'no'"],
    ['vitest', VITEST[1], 'expected 2 to be 1'],
    ['mocha', MOCHA[1], '3 !== 4'],
    ['deno', DENO[1], 'Error: no'],
    ['pytest', PYTEST[1], "assert 'a - b' == 'c'"],
    ['cargo', CARGO[2], 'one::add(0, 0) == 1'],
    ['tsc', TSC[3], 'are incompatible'],
    ['ruff', RUFF[2], 'print(y)'],
  ])('of %s starts with the failure that is asked for', (name, failure, reason) => {
    const [start] = excerptOf(sample('jest').repeat(50) + sample(name), [failure]).split('[…]');
    expect(start).toContain(reason);
  });

  test('of unknown output is its end', () => {
    const excerpt = excerptOf(`${LOG}no luck\n`);
    expect(excerpt).toMatch(/no luck$/);
    expect(excerpt.length).toBeLessThanOrEqual(3000);
  });
});

test.each([' ', '1', '_', 'a.py:1', '(1,', '<testsuite a="', '✖ (1.', ' => ', 'FAILED [', '\r'])(
  'long runs of %j take no long time',
  async (unit) => {
    const output = `TAP version 13\n${`${unit.repeat(3900 / unit.length)}x\n`.repeat(300)}${unit.repeat(300_000)}`;
    const start = performance.now();
    await read(output);
    excerptOf(output, ['a > b']);
    expect(performance.now() - start).toBeLessThan(5000);
  },
);
