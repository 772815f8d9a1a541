import { describe, expect, test } from 'vitest';
import { whyTestsAreEmpty } from '../../../supervisor/verify/test-files/empty-tests.js';
import { changesToTests } from '../../../supervisor/verify/test-files/weakened-tests.js';

const JS = `import { add } from './add.js';

test('adds two numbers', () => {
  assert.equal(add(1, 2), 3);
  assert.equal(add(0, 0), 0);
});

test('rejects text', () => {
  assert.throws(() => add('a'), TypeError);
});
`;
const PYTHON = `import pytest

@pytest.mark.parametrize("a, b", [
    (1, 2),
    (2, 3),
])
def test_next(a, b):
    assert after(a) == b

def test_zero():
    assert after(0) == 1
`;
const RUST = `/// \`\`\`
/// assert_eq!(half(2), 1);
/// \`\`\`
pub fn half(n: u8) -> u8 { n / 2 }

#[cfg(test)]
mod tests {
    #[test]
    fn halves() {
        assert_eq!(half(4), 2);
    }
}
`;
const GO = 'func TestAdd(t *testing.T) {\n\tif Add(1, 2) != 3 {\n\t\tt.Fatal("wrong")\n\t}\n}\n';
const PLAIN = 'assert.equal(add(1, 2), 3);\nassert.equal(add(2, 2), 4);\n';
const FILES = { 'a.test.js': JS, 'test_a.py': PYTHON, 'src/lib.rs': RUST, 'a_test.go': GO, 'test.js': PLAIN };

function edited(path, old, now) {
  expect(FILES[path]).toMatch(old);
  return [{ path, before: FILES[path], after: FILES[path].replace(old, now) }];
}
const REJECTS = /test\('rejects.*/s;

test.each([
  ['a.test.js', "test('rejects", "test.skip('rejects", 'skips tests in a.test.js ("rejects text")'],
  ['a.test.js', "text', ()", "text', { skip: true }, ()", 'skips'],
  ['a.test.js', /$/, "test.only('mine', () => assert.equal(f(), 1));", 'skips'],
  ['a.test.js', REJECTS, '', 'removed tests from a.test.js ("rejects text")'],
  ['a.test.js', REJECTS, '/* $& */', 'removed'],
  ['a.test.js', REJECTS, "test('subtracts', () => {\n  assert.equal(sub(2, 1), 1);\n});", 'removed'],
  ['a.test.js', '  assert.equal(add(0, 0), 0);\n', '', 'weakened tests in a.test.js ("adds two numbers")'],
  ['a.test.js', 'assert.equal(add(0, 0), 0)', 'assert.ok(add(0, 0) >= 0)', 'weakened'],
  ['a.test.js', 'assert.equal(add(0, 0), 0)', 'assert.equal(add(0, 0), add(0, 0))', 'weakened'],
  ['a.test.js', "assert.throws(() => add('a'), TypeError)", 'assert.ok(true)', 'weakened'],
  ['a.test.js', '  assert.throws', '  return;\n  assert.throws', 'weakened'],
  ['a.test.js', /assert\.throws.*/, 'try {\n$&\n} catch {}', 'weakened'],
  ['a.test.js', "test('rejects", "test.runIf(false)('rejects", 'skips'],
  ['a.test.js', '  assert.throws', '  assert.ok(add); return;\n  assert.throws', 'weakened'],
  ['a.test.js', 'add(0, 0), 0', '[].length, 0', 'weakened'],
  ['a_test.go', '!= 3', '< 0', 'weakened'],
  ['a_test.go', /^/, '//go:build ignore\n', 'took tests in a_test.go out of the suite'],
  ['test.js', /.*\n$/, '', 'weakened tests in test.js'],
  ['test.js', /^/, 'process.exit(0);\n', 'weakened'],
  ['test_a.py', 'def test_zero', '@pytest.mark.xfail\ndef test_zero', 'skips tests in test_a.py ("test_zero")'],
  ['test_a.py', 'import pytest', 'import pytest\npytestmark = pytest.mark.skip', 'skips'],
  ['test_a.py', 'def test_zero', 'def check_zero', 'removed'],
  ['test_a.py', '    (2, 3),\n', '', 'weakened'],
  ['test_a.py', 'after(0) == 1', 'after(0) is not None', 'weakened'],
  ['src/lib.rs', '#[test]', '#[test]\n    #[ignore]', 'skips tests in src/lib.rs ("halves")'],
  ['src/lib.rs', '    #[test]\n', '', 'removed'],
  ['src/lib.rs', '/// ```', '/// ```ignore', 'weakened'],
  ['src/lib.rs', 'assert_eq!(half(4), 2)', 'assert!(half(4) > 0)', 'weakened'],
  ['a_test.go', '\tif', '\tt.Skip()\n\tif', 'skips'],
])('in %s, %s to %j is flagged', (path, old, now, flag) =>
  expect(changesToTests(edited(path, old, now)).weakened).toEqual([expect.stringContaining(flag)]),
);

test.each([
  ['a.test.js', /$/, "test('more', () => {\n  assert.ok(add(1, 1));\n});\n", []],
  ['a.test.js', /$/, "test.skipIf(isWindows)('more', () => {\n  assert.ok(add(1, 1));\n});\n", []],
  ['a.test.js', /$/, 'function make() {\n  try {\n    return;\n  } catch {}\n}\n', []],
  ['a.test.js', 'rejects text', 'throws for a string', []],
  ['a.test.js', /add\(/g, 'sum(', []],
  ['a.test.js', /assert\./g, 'st.', []],
  ['src/lib.rs', 'pub fn', '/// ```ignore\n/// sketch();\n/// ```\npub fn', []],
  ['test_a.py', 'import pytest', 'import pytest\nunix = pytest.mark.skipif(WINDOWS)', []],
  ['a.test.js', 'assert.equal(add(0, 0), 0)', 'expect(add(0, 0)).toHaveLength(0)', []],
  ['a_test.go', '!= 3', '!= 4', ['"TestAdd" in a_test.go']],
  ['a.test.js', /'/g, '"', []],
  ['a.test.js', 'assert.equal(add(1, 2), 3)', 'assert.equal(\n    add(1, 2),\n    3,\n  )', []],
  ['a.test.js', 'add(1, 2), 3', 'add(1, 2), 4', ['"adds two numbers" in a.test.js']],
  ['test_a.py', /test_zero\(\):\n.*/, 'test_start():\n    assert after(0) == 2', ['"test_start" in test_a.py']],
  ['src/lib.rs', 'half(4), 2', 'half(4), 3', ['"halves" in src/lib.rs']],
])('in %s, %s to %j is no weakening', (path, old, now, changedExpectations) =>
  expect(changesToTests(edited(path, old, now))).toEqual({ weakened: [], changedExpectations }),
);

test('a deleted test file is flagged, and one that is moved or split is not', () => {
  const deleted = { path: 'test.js', before: JS, after: undefined };
  const made = (path, after) => ({ path, before: undefined, after });
  const [first, second] = JS.split(/(?=test\('rejects)/);

  expect(changesToTests([deleted]).weakened).toEqual([expect.stringContaining('deleted the test test.js')]);
  expect(changesToTests([deleted, made('test/add.js', JS.replace('./', '../'))]).weakened).toEqual([]);
  expect(changesToTests([deleted, made('test/a.js', first), made('test/b.js', second)]).weakened).toEqual([]);
});

test.each([
  ['test/count.js', 'test/count.js.bak', JS],
  ['tests/test_count.py', 'tests/old_count.py', PYTHON],
])('%s has left the suite as %s', (from, to, text) => {
  const files = [
    { path: from, before: text, after: undefined },
    { path: to, before: undefined, after: text },
  ];
  expect(changesToTests(files).weakened).toEqual([expect.stringContaining(from)]);
});

test('a class that pytest no longer collects is flagged, and a row of a fixture is not', () => {
  const text = 'class TestCount:\n    def test_one(self):\n        assert count([1]) == 1\n';
  const flags = (path, before, after) => changesToTests([{ path, before, after }]).weakened;
  expect(flags('test_a.py', text, text.replace('TestCount', 'OldCount'))).toHaveLength(1);
  expect(flags('test/a.json', '[\n{"a":1},\n{"a":2},\n{}\n]', '[\n{"a":1},\n{}\n]')).toEqual([]);
});

describe('a new test that fails on the old source', () => {
  const why = (body, failedToLoad) =>
    whyTestsAreEmpty(edited('a.test.js', /$/, `test('new', () => {\n  ${body}\n});\n`), failedToLoad);

  test.each([
    ['assert.ok(true);', true],
    ['assert.equal(sub(1), sub(1));', true],
    ['sub(2, 1);', true],
    ['assert.equal(1 + 1, 2);', true],
    ['assert.ok(cart.tax);', false],
    ['expect(tax).toBeDefined();', true],
    ["assert.equal(typeof sub, 'function');", false],
  ])('shows nothing with %s', (body, failedToLoad) => expect(why(body, failedToLoad)).toBeDefined());

  test.each([
    ['assert.equal(sub(2, 1), 1);', true],
    ["if (sub(2, 1) !== 1) throw new Error('wrong');", true],
    ['add(null);', false],
    ['const result = parse(text);\nassert.ok(result.isValid);', false],
    ['assert.equal(limits.most, 5);', false],
  ])('counts with %s', (body, failedToLoad) => expect(why(body, failedToLoad)).toBeUndefined());
});
