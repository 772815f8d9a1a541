import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { handleCommand } from '../../../supervisor/server/session/commands.js';
import {
  CART,
  FIX,
  FIXED_CART,
  runAsAgent,
  SHOP,
  SUITE,
  startedInShop,
  TOTAL_TEST,
  testFile,
  writeAll,
} from '../../support/shop.js';

const RED = { 'test/old.js': testFile('was red', 'cart.count([]), 7') };
const BREAKS_COUNT = { 'cart.js': FIXED_CART.replace('prices.length', '0') };

test('a test that failed before is inherited, is named, and holds up nothing', async () => {
  const { session, completion } = await startedInShop({}, { files: RED });
  await writeAll(session, { ...FIX, ...TOTAL_TEST });

  expect(await session.done()).toMatch(/tests: warning\. 1 failure inherited, and none new: .*was red/);
  expect(completion()).toMatchObject({ outcome: 'proved', proof: { shownBy: [expect.stringContaining('totals')] } });
});

test('a new failure beside it holds the task up, with its failing lines and the whole output', async () => {
  const { session } = await startedInShop({ type: 'chore' }, { files: RED });
  await writeAll(session, BREAKS_COUNT);
  const answer = await session.done();

  expect(answer).toMatch(/^Refused.*\nNew: [^\n]*counts\.\nInherited[^\n]*was red\.\n.*0 == 1/s);
  expect(session.of('notice').at(-1).text).toMatch(/New: .*counts.*Inherited.*was red/);
  expect(readFileSync(/whole output is in (.*)/.exec(answer)[1], 'utf8')).toMatch(/was red.*fail 2/s);
});

test('a fix that leaves the red test red is not proved', async () => {
  const { session } = await startedInShop({ type: 'bugfix' }, { files: TOTAL_TEST });
  await writeAll(session, { 'cart.js': CART.replace('slice(1)', 'slice(2)') });
  expect(await session.done()).toMatch(/^Refused.*Nothing shows the change/s);
});

test('a criterion is never inherited', async () => {
  const acceptanceCriteria = [{ text: 'It is green', command: SUITE }];
  const { session } = await startedInShop({ acceptanceCriteria }, { files: RED });
  await writeAll(session, { ...FIX, ...TOTAL_TEST });
  expect(await session.done()).toContain('loopComplete: failed');
});

test('nothing is inherited from a copy in which more fails than in the project', async () => {
  const { box, session } = await startedInShop({ type: 'refactor' });
  const atHome = `require('node:test').beforeEach(() => require('node:assert').equal(process.cwd(), '${box.project}'));\n`;
  box.write({ 'test/count.js': atHome + box.read('test/count.js'), 'test/a.js': atHome + testFile('a', '1, 1') });
  await writeAll(session, BREAKS_COUNT);
  expect(await session.done()).toMatch(/^Refused.*more fails in a scratch copy/s);
});

test('a diagnostic is inherited although its line has moved, and one more of the same is new', async () => {
  const lint = "! grep -n var cart.js | sed 's/:.*/,1): error TS1: No var./; s/^/cart.js(/' | grep .";
  const options = { files: { 'cart.js': `var a;\n${CART}` }, config: { scripts: { test: SUITE, typecheck: lint } } };
  const { session } = await startedInShop({ type: 'refactor' }, options);

  await writeAll(session, { 'cart.js': `\nvar a;\nvar b;\n${CART}` });
  expect(await session.done()).toMatch(/typecheck: failed.*New: cart\.js.*Inherited/s);
  await writeAll(session, { 'cart.js': `let b;\nvar a;\n${CART}` });
  expect(await session.done()).toMatch(/is done.*typecheck: warning\. 1 failure inherited/s);
});

test('a test that passes on a second try is named as flaky, and is no proof', async () => {
  const { box, session } = await startedInShop();
  const counter = `'${box.root}/runs'`;
  const isOdd = `(require('fs').appendFileSync(${counter}, '.'), require('fs').statSync(${counter}).size % 2)`;
  await writeAll(session, { ...FIX, 'test/a.js': testFile('tosses a coin', `${isOdd}, 0`) });

  const answer = await session.done();
  expect(answer).toMatch(/flaky, passed on a second try: .*tosses a coin/);
  expect(answer).toContain('Nothing shows the change');
});

async function heldUpByOpaqueLint() {
  const started = await startedInShop({}, { config: { scripts: { test: SUITE, lint: 'echo untidy; false' } } });
  await writeAll(started.session, { ...FIX, ...TOTAL_TEST });
  expect(await started.session.done()).toMatch(/lint: failed.*also fails on the code that the task began with/s);
  return started;
}

async function waive(session, action) {
  const send = (command) => handleCommand(command, { parts: session.parts, by: 'key' });
  const item = (await send({ type: 'list-waiting' })).find(({ kind }) => kind === 'check');
  return send({ ...item, type: 'settle', action });
}

test.each([
  ['skip', 'Waived', 'lint: failed'],
  ['approve', 'Accepted', 'lint: warning'],
])('a check that cannot be split fails until it is waived, by %s', async (action, reply, inNextTask) => {
  const { session, completion } = await heldUpByOpaqueLint();
  expect(await waive(session, action)).toContain(reply);
  await session.done();
  expect(completion().outcome).toBe('proved');

  await session.tool('task_start', { title: 'Next', level: 'L3' });
  await writeAll(session, { 'test/more.js': testFile('more', '1, 1') });
  expect(await session.done()).toContain(inNextTask);
});

test("the project's waiver covers no failure that wogi sees to be new", async () => {
  const { session } = await startedInShop({ type: 'chore' }, { files: RED });
  await writeAll(session, BREAKS_COUNT);
  await session.done();
  await waive(session, 'approve');
  expect(await session.done()).toContain('tests: failed');
});

test("without consent, the agent's own failed run is enough for wogi to compare", async () => {
  const { session, completion } = await startedInShop({}, { files: RED, consents: false });
  await writeAll(session, { ...FIX, ...TOTAL_TEST });
  await runAsAgent(session, `${SUITE} 2>&1 | tail -5`);
  await session.done();
  expect(completion().outcome).toBe('proved');
});

test('a test that the request names, and that still fails, is not passed over as inherited', async () => {
  const { session } = await startedInShop({ title: 'Fix the test "was red"' }, { files: RED });
  await writeAll(session, { 'test/more.js': testFile('more', 'cart.count([]), 0') });
  await session.done();
  expect(await session.done()).toMatch(/unverified.*was red, which still fails/s);
});

test.each([
  ['upgraded', { pad: '2.0.0' }, /^Refused.*has changed the installed packages/s],
  ['added', { pad: '1.0.0', trim: '1.0.0' }, /is done.*inherited/s],
])('a copy cannot take back a package that is %s', async (_how, dependencies, answer) => {
  const files = { ...RED, 'package.json': { dependencies: { pad: '1.0.0' } } };
  const { session } = await startedInShop({ type: 'chore' }, { files });
  await writeAll(session, { 'package.json': JSON.stringify({ dependencies }, null, 2) });
  expect(await session.done()).toMatch(answer);
});

test.each([
  ['a build script', true, 'It passed on the code that the task began with'],
  ['none', false, 'dist has been built since'],
])('a failure in a build of the change is not inherited, with %s', async (_what, hasScript, reason) => {
  const build = 'mkdir -p dist && cp cart.js dist';
  const files = { '.gitignore': 'dist\n', 'test/count.js': SHOP['test/count.js'].replace('..', '../dist') };
  const scripts = { test: SUITE, ...(hasScript && { build }) };
  const { box, session } = await startedInShop({ type: 'chore' }, { files, config: { scripts } });
  await writeAll(session, BREAKS_COUNT);
  box.sh(build);
  expect(await session.done()).toMatch(new RegExp(`^Refused.*${reason}`, 's'));
});
