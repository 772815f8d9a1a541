import { expect, test } from 'vitest';
import { matchCall, matchEnding } from '../../../supervisor/verify/checks/match-call.js';
import { withoutFilters } from '../../../supervisor/verify/commands/output-filters.js';
import { narrowed, thorough } from '../../../supervisor/verify/commands/runners.js';
import { sandbox } from '../../support/test-sandbox.js';

test.each([
  ['npm test 2>&1', 'npm test'],
  ['npm test 2>&1 | tail -20', 'npm test'],
  ['npm test | grep FAILED', 'npm test'],
  ['npm test |& grep -c passed | head -1', 'npm test'],
  ['cd api && FOO=1 pytest -q > /tmp/out 2>&1', 'cd api && FOO=1 pytest -q'],
  ['cargo test; echo "exit $?"', 'cargo test'],
  ['node test.js | grep ok || true', 'node test.js'],
  ['./run.sh | grep FAILED', './run.sh'],
  ['./run.sh | grep -v ok', './run.sh'],
  ['node cli.js | grep -q 42', 'node cli.js | grep -q 42'],
  ['node cli.js bad 2>&1 | grep "login failed" | tail -1', 'node cli.js bad 2>&1 | grep "login failed"'],
  ['node cli.js | diff - expected.txt', 'node cli.js | diff - expected.txt'],
  ['node cli.js < in.txt > out.txt', 'node cli.js < in.txt'],
  ["node -e 'a | b; echo c'", "node -e 'a | b; echo c'"],
  ['! node cli.js | grep x', '! node cli.js | grep x'],
  ['grep -q 42 a.js', 'grep -q 42 a.js'],
  ['python - <<E\nassert 1\nE', 'python - <<E\nassert 1\nE'],
])('the exit code that counts in %j is that of %j', (command, bare) => expect(withoutFilters(command)).toBe(bare));

const WANTED = { checks: ['npm test'], criteria: ['pytest -k tax', 'node cli.js | grep -q 42'] };
const match = (command) =>
  matchCall({ tool: 'Bash', input: { command }, cwd: '/shop' }, WANTED, { root: '/shop', home: '/' });

test.each([
  ['npm test', { line: 'npm test', folder: '/shop', keepsExitCode: true }],
  ['npm test 2>&1', { line: 'npm test', keepsExitCode: true }],
  ['npm test 2>&1 | tail', { line: 'npm test', keepsExitCode: false }],
  ['npm test; echo $?', { line: 'npm test', keepsExitCode: false }],
  ['cd /shop && CI=1 npm test | grep -i fail', { command: 'npm test', line: 'CI=1 npm test' }],
  [
    'cd api && TZ=UTC pytest -k tax | tail',
    { command: 'pytest -k tax', line: 'TZ=UTC pytest -k tax', folder: '/shop/api' },
  ],
  ['source .venv/bin/activate && timeout 60 pytest -k tax', { command: 'pytest -k tax', keepsExitCode: true }],
  ['node cli.js | grep -q 42', { line: 'node cli.js | grep -q 42', keepsExitCode: true }],
  ['node cli.js | grep -q 42 && echo yes', { line: 'node cli.js | grep -q 42', keepsExitCode: false }],
])('the agent runs a check with %j', (command, expected) => expect(match(command)).toMatchObject(expected));

test.each([
  'echo npm test',
  'true || npm test',
  'npm test -- easy.js',
  'npm test &',
  'NODE_OPTIONS=--test-only npm test',
  'cd api && npm test',
  'cd /other && pytest -k tax',
  'git stash && pytest -k tax',
  'node cli.js',
])('the agent runs no check with %j', (command) => expect(match(command)).toBeUndefined());

test.each([
  ['sed -i s/a/b/ a.js && npm test | tail', ['npm test']],
  ["cd /shop && cat > a.js <<'E'\na\nE\nnpm test; echo ---; pytest -k tax 2>&1", ['pytest -k tax', 'npm test']],
  ['npm test && sed -i s/a/b/ a.js', []],
  ['npm test; echo a > a.js', []],
  ['touch a && cd api && pytest -k tax', []],
  ['true || npm test', []],
  ['cat > a.sh <<E\nnpm test\nE', []],
])('%j ends by running %j', (command, lines) => {
  const matches = matchEnding({ tool: 'Bash', input: { command }, cwd: '/shop' }, WANTED, { root: '/shop', home: '/' });
  expect(matches.map(({ line }) => line)).toEqual(lines);
});

const SCRIPTS = { test: 'xo && ava', unit: 'vitest run', some: 'mocha test/*.js', own: 'node run.js' };
const project = () =>
  sandbox({ files: { 'package.json': { scripts: SCRIPTS }, 'test/a.js': '', 'tests/a.py': '' } }).project;

test.each([
  ['npm test', ['test/a.js', 'test/fixtures/b.js'], 'npm test -- test/a.js'],
  ['pnpm run unit', ['src/a b.test.ts'], "pnpm run unit 'src/a b.test.ts'"],
  ['npm run some', ['test/a.js'], undefined],
  ['npm run own', ['test/a.js'], undefined],
  ['node --test', ['test/a.js'], 'node --test test/a.js'],
  ['node --test test/', ['test/a.js'], 'node --test test/a.js'],
  ['uv run pytest -q', ['tests/test_a.py', 'tests/conftest.py'], 'uv run pytest -q tests/test_a.py'],
  ['python -m pytest tests', ['tests/test_a.py'], 'python -m pytest tests/test_a.py'],
  ['pytest tests', ['other/test_a.py'], undefined],
  ['pytest', ['tests/data.json'], undefined],
  ['python3 -m unittest', ['tests/test_a.py'], 'python3 -m unittest tests/test_a.py'],
  ['go test ./...', ['cart/a_test.go', 'cart/b_test.go'], 'go test ./cart'],
  ['cargo test', ['tests/cart.rs'], 'cargo test --test=cart'],
  ['cargo test', ['tests/cart.rs', 'src/lib.rs'], undefined],
  ['pytest; npm test', ['test/a.js'], undefined],
  ['make test', ['test/a.js'], undefined],
])('%s for %j is %s', (command, files, expected) => expect(narrowed(command, files, project())).toBe(expected));

test.each([
  ['cargo test --workspace', 'cargo test --workspace --no-fail-fast'],
  ['cargo test -- --nocapture', undefined],
  ['npm test', undefined],
])('%s goes on after a failure as %s', (command, expected) => expect(thorough(command, project())).toBe(expected));
