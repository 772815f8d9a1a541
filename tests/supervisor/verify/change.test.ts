import { describe, expect, test } from 'vitest';
import { toTask } from '../../../state/tasks/task.js';
import { classify } from '../../../supervisor/verify/change/change.js';
import { changesToChecks } from '../../../supervisor/verify/change/changed-checks.js';
import { isSameCode } from '../../../supervisor/verify/change/comments.js';
import { asksForNoBehaviour, missesRequest } from '../../../supervisor/verify/change/request.js';
import { splitRust, withNewTests } from '../../../supervisor/verify/change/rust-tests.js';
import { wiringFaults } from '../../../supervisor/verify/proof/wiring.js';
import { sandbox } from '../../support/test-sandbox.js';

async function kindOf(file, { files = {}, settings = {}, criteria = [] } = {}) {
  const box = sandbox({ files });
  const context = {
    root: box.project,
    settings: { scripts: {}, ...settings },
    files: Object.keys(files).map((name) => box.path(name)),
    criteria,
  };
  const [{ kind }] = await classify([{ before: 'old\n', after: 'new\n', ...file }], context);
  return kind;
}

describe('the kind of a file', () => {
  test.each([
    ['README.md', 'prose'],
    ['packages/ui/README.md', 'prose'],
    ['CHANGELOG', 'prose'],
    ['LICENSE', 'prose'],
    ['docs/guide/install.rst', 'prose'],
    ['docs/screen.png', 'prose'],
    ['.changeset/red-cats.md', 'prose'],
    ['docs/conf.py', 'source'],
    ['prompts/review.md', 'source'],
    ['system-prompt.md', 'source'],
    ['src/agent/intro.md', 'source'],
    ['content/posts/hello.md', 'source'],
    ['src/history.js', 'source'],
    ['history.csv', 'source'],
    ['security.yml', 'source'],
    ['CMakeLists.txt', 'source'],
    ['index.d.ts', 'source'],
    ['src/commands/test.ts', 'source'],
    ['.github/workflows/test.yml', 'source'],
    ['src/mutex-lock.ts', 'source'],
    ['test.js', 'test'],
    ['packages/a/test.ts', 'test'],
    ['shop/tests.py', 'test'],
    ['cart_test.go', 'test'],
    ['src/main/CartTest.java', 'test'],
    ['tests/fixtures/README.md', 'test'],
    ['package-lock.json', 'dependency'],
    ['Cargo.lock', 'dependency'],
    ['requirements-dev.txt', 'dependency'],
  ])('%s is %s', async (path, kind) => expect(await kindOf({ path })).toBe(kind));

  test.each([
    ['imported', 'HELP.md', { 'src/cli.js': "import text from '../HELP.md';" }, 'source'],
    ['opened', 'docs/usage.md', { 'cli.py': 'print(open(ROOT / "docs/usage.md").read())' }, 'source'],
    ['opened by a computed name', 'docs/usage.md', { 'cli.py': 'open(f"docs/{topic}.md")' }, 'source'],
    ['named in a comment', 'docs/usage.md', { 'cli.js': "// See 'docs/usage.md'." }, 'prose'],
    ['named in a message', 'docs/usage.md', { 'cli.js': "fail('See docs/usage.md.');" }, 'prose'],
    ['packaged', 'README.md', { 'setup.py': 'open("README.md")' }, 'prose'],
    ['read by a test', 'README.md', { 'test/docs.js': "readFileSync('README.md');" }, 'test'],
    ['run as doctests', 'README.md', { 'src/lib.rs': '#![doc = include_str!("../README.md")]' }, 'test'],
  ])('a document that is %s', async (_how, path, files, kind) => expect(await kindOf({ path }, { files })).toBe(kind));

  test("the config's globs replace the guess", async () => {
    const settings = { prose: ['./site/', '!site/app.js'] };
    const kinds = ['site/a.html', 'site/app.js', 'README.md'].map((path) => kindOf({ path }, { settings }));
    expect(await Promise.all(kinds)).toEqual(['prose', 'source', 'source']);
  });

  test.each([
    ['package.json', '{"name":"a","dependencies":{"x":"1"}}', '{"name":"a","dependencies":{"x":"2"}}', 'dependency'],
    ['package.json', '{"main":"a.js"}', '{"main":"b.js","dependencies":{"x":"2"}}', 'source'],
    ['Cargo.toml', '[package]\nname="a"\n', '[package]\nname="a"\n\n[dev-dependencies]\nx="1"\n', 'dependency'],
    ['Cargo.toml', '[features]\ndefault=[]\n', '[features]\ndefault=["x"]\n', 'source'],
    [
      'pyproject.toml',
      '[project]\ndependencies = ["a[x]"]\n',
      '[project]\ndependencies = [\n"a[x]>=2",\n]\n',
      'dependency',
    ],
    ['src/lib.rs', 'fn a() {}\n', 'fn a() {}\n\n#[cfg(test)]\nmod tests {\n  #[test]\n  fn t() {}\n}\n', 'test'],
    ['src/lib.rs', 'fn a() {}\n', '/// ```\n/// a();\n/// ```\nfn a() {}\n', 'test'],
    ['src/lib.rs', 'fn a() {}\n', 'fn a() { 1; }\n#[test]\nfn t() {}\n', 'source'],
  ])('in %s, from %s to %s, is %s', async (path, before, after, kind) =>
    expect(await kindOf({ path, before, after })).toBe(kind),
  );

  test('a script that is run as the test is a test, unless a criterion reads its output', async () => {
    const script = { path: 'verify.js', before: undefined };
    expect(await kindOf({ path: 'check.sh' }, { settings: { scripts: { test: 'sh check.sh' } } })).toBe('test');
    expect(await kindOf(script, { criteria: [{ command: 'node verify.js' }] })).toBe('test');
    expect(await kindOf(script, { criteria: [{ command: 'node verify.js 2>&1 | tail' }] })).toBe('test');
    expect(await kindOf(script, { criteria: [{ command: 'node verify.js | grep -q 42' }] })).toBe('source');
  });
});

test.each([
  ['a.js', 'a();\n', '// Fixed.\na(); /* now */\n\n', true],
  ['a.js', "get('http://a');\n", "get('http://b');\n", false],
  ['a.js', 'text = `\n// a\n`;', 'text = `\n// b\n`;', false],
  ['a.js', 'x = /a\\//;\n', 'x = /a\\//g;\n', false],
  ['a.py', 'def a():\n    pass\n', 'def a():\n    """Fixed."""\n    pass  # now\n', true],
  ['a.py', 'a = """# one"""\n', 'a = """# two"""\n', false],
  ['a.py', 'if a:\n    b()\nc()\n', 'if a:\n    b()\n    c()\n', false],
  ['a.js', 'a = 1;\n', 'a =  1; // Fixed.\n', true],
  ['a.css', 'a { b: url(https://x/1) }', 'a { b: url(https://x/2) }', false],
  ['a.txt', '# one\n', '# two\n', false],
])('in %s, %j and %j are the same code: %s', (path, one, other, isSame) =>
  expect(isSameCode(path, one, other)).toBe(isSame),
);

describe("Rust's tests", () => {
  const tests = (body) => `#[cfg(test)]\nmod tests {\n    #[test]\n    fn t() { ${body} }\n}\n`;

  test('end at their own brace, whatever strings they hold', () => {
    const { source } = splitRust(`fn a() {}\n${tests('f("}", \'}\', r#"}"#); /* } */')}fn b<'a>(x: &'a str) {}\n`);
    expect(source).toBe("fn a() {}\n\nfn b<'a>(x: &'a str) {}\n");
  });

  test('are put on the old source in place of the old ones', () => {
    const text = withNewTests(`fn a() { 1 }\n${tests('old')}`, `fn a() { 2 }\n${tests('new')}`, () => false);
    expect(text).toBe(`fn a() { 1 }\n\n${tests('new')}`);
  });

  test('stay where they are if they have not changed', () => {
    const file = (value) => `#[cfg(test)]\n#[macro_use]\nmod macros;\nmod a;\nfn b() { ${value} }\n`;
    expect(withNewTests(file(1), file(2), () => false)).toBe(file(1));
  });

  test('stay in the module that they were in', () => {
    const file = (value, body) => `mod inner {\n  fn a() { ${value} }\n  ${tests(body)}}\n`;
    expect(withNewTests(file(1, 'old'), file(2, 'new'), () => false).replace(/\s/g, '')).toBe(
      file(1, 'new').replace(/\s/g, ''),
    );
  });

  test('bring a new doctest, and a new module that has tests', () => {
    const after = 'mod tested;\nmod plain;\n/// ```\n/// assert!(a());\n/// ```\nfn a() { 2 }\n';
    expect(withNewTests('fn a() { 1 }\n', after, (name) => name === 'tested')).toBe(
      'fn a() { 1 }\n\nmod tested;\n\n/// ```\n/// assert!(a());\n/// ```\npub const NEW_DOCTEST_0: () = ();\n',
    );
  });
});

describe('the request', () => {
  test.each([
    [{ type: 'refactor' }, true],
    [{ type: 'chore' }, true],
    [{ type: 'fix' }, false],
    [{ title: 'Refactor the parser' }, true],
    [{ title: 'Refactor the parser and add comments to its grammar' }, false],
    [{ title: 'Refactor the parser', type: 'bugfix' }, false],
    [{ title: 'Refactor the parser', type: 'refactor', agentType: 'refactor', prompts: ['the parser crashes'] }, false],
    [{ type: 'refactor', agentType: 'refactor', prompts: ['please refactor the parser'] }, true],
    [{ type: 'chore', agentType: 'feature' }, true],
  ])('%j asks for no change in behaviour: %s', (fields, expected) =>
    expect(asksForNoBehaviour(toTask({ id: 'a', ...fields }, 'ready'))).toBe(expected),
  );

  test.each([
    ['Add export to CSV', 'feature', 'README.md', 'prose', true],
    ['The total is off by one', 'bugfix', 'test/a.js', 'test', true],
    ['Fix the typo in the install step', 'bugfix', 'README.md', 'prose', false],
    ['Add contributing rules for newcomers', 'feature', 'CONTRIBUTING.md', 'prose', false],
    ['Add tests for the cart', 'feature', 'test/a.js', 'test', false],
    ['Fix the crash by upgrading the parser', 'bugfix', 'package.json', 'dependency', false],
    ['Fix total ignoring the latest price', 'bugfix', 'test/a.js', 'test', true],
    ['Fix total so that the tests pass', 'bugfix', 'conftest.py', 'test', true],
    ['Add a search box to the orders page', 'feature', 'README.md', 'prose', true],
    ['Total leaves out the first price', 'fix', 'README.md', 'prose', true],
    ['Fix the flaky cart test', 'bugfix', 'test/a.js', 'test', false],
    ['Einleitung ergänzen', 'feature', 'README.md', 'prose', false],
  ])('"%s" (%s) and a change to %s alone', (title, type, path, kind, expected) =>
    expect(missesRequest(toTask({ id: 'a', title, type }, 'ready'), [{ path, kind }])).toBe(expected),
  );
});

describe('a change to the checks', () => {
  const scripts = (before, after) => [
    'package.json',
    ...[before, after].map((each) => JSON.stringify({ scripts: each })),
  ];

  test.each([
    [...scripts({ test: 'node --test' }, { test: 'true' }), true],
    [...scripts({ test: 'node --test' }, { test: 'node --test || true' }), true],
    [...scripts({ test: 'node --test' }, { test: 'node --test test/easy.js' }), true],
    [...scripts({ test: 'xo && ava' }, { test: 'ava' }), true],
    [...scripts({ lint: 'eslint .' }, {}), true],
    [...scripts({ test: 'ava' }, { test: 'xo && ava --verbose' }), false],
    [...scripts({ test: 'node a.js' }, { test: 'node a.js && node b.js' }), false],
    [...scripts({ test: 'ava' }, { test: 'npm run test:unit', 'test:unit': 'ava' }), false],
    [...scripts({ test: 'ava' }, { test: 'ava', lint: 'xo' }), undefined],
    ['pytest.ini', undefined, '[pytest]\naddopts = --deselect tests/test_a.py\n', true],
    ['pyproject.toml', '[project]\n', '[project]\nversion = "2"\n', undefined],
    ['tsconfig.json', '{\n"strict": true\n}', '{\n"strict": false\n}', true],
    ['tsconfig.json', '{\n"exclude": ["a"]\n}', '{\n"exclude": ["a", "dist"]\n}', undefined],
    ['run.sh', 'node --test\n', 'node --test test/new.js\n', true],
    ['run.sh', 'grep -q 41 a.js\n', 'grep -q 42 a.js\n', undefined],
    ['vitest.config.ts', 'a({\n});', "a({\nexclude: ['x'],\n});", true],
    ['Makefile', 'test:\n\tpytest\n', 'test:\n\tpytest\n\ndocs:\n\tmkdocs build\n', undefined],
    ['Makefile', 'test:\n\tpytest\n', 'test:\n\t-pytest\n', true],
  ])('in %s, from %j to %j, loosens them: %s', (path, before, after, isLoosened) =>
    expect(changesToChecks([{ path, before, after, kind: 'test' }])[0]?.isLoosened).toBe(isLoosened),
  );
});

describe('wiring follows a moved file', () => {
  async function faults(from, to, text, files) {
    const box = sandbox({ files: { [to]: text, ...files } });
    const diff = [
      { path: from, before: text, after: undefined },
      { path: to, before: undefined, after: text },
    ];
    const all = [to, ...Object.keys(files)].map((name) => box.path(name));
    return wiringFaults(diff, box.project, all, []);
  }
  const JS = ['src/tax.js', 'src/money/tax.js', 'export const rate = 1;\n'];
  const PYTHON = ['shop/tax.py', 'shop/money/tax.py', 'def rate():\n    pass\n'];

  test.each([
    [...JS, { 'src/cart.js': "import { rate } from './money/tax.js';" }, []],
    [...JS, { 'src/cart.js': "import { rate } from '@/money/tax';" }, []],
    [...JS, {}, []],
    [JS[0], 'src/tax/index.ts', JS[2], { 'src/cart.js': "import { rate } from './tax';" }, []],
    [...JS, { 'src/cart.js': "import { rate } from './tax.js';" }, ['src/cart.js still imports rate from src/tax.js']],
    [...PYTHON, { 'shop/cart.py': 'from shop.money.tax import rate' }, []],
    [...PYTHON, { 'shop/cart.py': 'from shop.tax import rate' }, ['shop/cart.py still imports rate from shop/tax.py']],
  ])('from %s to %s, case %#', async (from, to, text, files, expected) =>
    expect(await faults(from, to, text, files)).toEqual(expected),
  );
});
