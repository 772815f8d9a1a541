import { describe, expect, test } from 'vitest';
import { describeSummary } from '../../../state/autonomy/summary.js';
import { findTask } from '../../../state/tasks/queue.js';
import { SED_IN_PLACE } from '../../support/platform.js';
import { PlayedSession } from '../../support/played-session.js';
import { task } from '../../support/queue.js';
import {
  CART,
  FIX,
  FIXED_CART,
  SHOP,
  SUITE,
  shopWith,
  startedInShop,
  TOTAL_TEST,
  testFile,
  writeAll,
} from '../../support/shop.js';

const COUNT_TEST = SHOP['test/count.js'];
const REFACTORED = { 'cart.js': CART.replaceAll('sum', 'all') };
const BROKEN = { 'cart.js': CART.replace('prices.length', '0') };

async function finished(fields, edits, options) {
  const started = await startedInShop(fields, options);
  await writeAll(started.session, edits);
  return { ...started, answer: await started.session.done() };
}

test("an edit, its test and task_done are proof, and the person's files stay as they are throughout", async () => {
  const { box, answer, completion } = await finished({}, { ...FIX, ...TOTAL_TEST });

  expect(answer).toContain('a is done. Outcome: proved.');
  expect(completion()).toMatchObject({
    outcome: 'proved',
    unverified: [],
    proof: { shownBy: [expect.stringContaining('totals')] },
  });
  expect(box.commands.map(({ command, cwd }) => [command, cwd === box.project])).toEqual([
    [SUITE, true],
    [`${SUITE} test/total.js`, false],
    [`${SUITE} test/total.js`, false],
  ]);
});

test.each([
  ['a test that was red', {}, FIX, { files: TOTAL_TEST }, 'proved'],
  [
    'an expected value that changes with the code',
    {},
    { ...BROKEN, 'test/count.js': COUNT_TEST.replace('), 1', '), 0') },
    {},
    'proved',
  ],
  ["the person's refactor", { type: 'refactor' }, REFACTORED, {}, 'checked'],
  ['tests alone', {}, { 'test/more.js': COUNT_TEST }, {}, 'checked'],
  [
    'a skipped test that the person asked for',
    { title: 'Skip the flaky count test' },
    { 'test/count.js': COUNT_TEST.replace("test('", "test.skip('") },
    {},
    'checked',
  ],
  [
    'the module that an existing test lacked',
    {},
    { 'tax.js': 'exports.rate = () => 2;' },
    { files: { 'test/tax.js': `const tax = require('../tax.js');\n${testFile('taxes', 'tax.rate(), 2')}` } },
    'proved',
  ],
  [
    'the comments that were asked for',
    { title: 'Add doc comments to the cart' },
    { 'cart.js': `/** Sums. */\n${CART}` },
    {},
    'checked',
  ],
  ['a dependency', {}, { 'requirements.txt': 'left-pad\n' }, {}, 'checked'],
  ['a fix with no test, where checks are enough', {}, FIX, { config: { proof: 'checks' } }, 'checked'],
  ['a fix with no checks, where that is enough', {}, FIX, { config: { proof: 'checks', scripts: {} } }, 'checked'],
  ['a fix with no test command', {}, FIX, { config: { scripts: {} } }, 'unverified'],
  ['a refactor with no test command', { type: 'refactor' }, REFACTORED, { config: { scripts: {} } }, 'unverified'],
  ['a chore that changed nothing', { type: 'chore' }, {}, {}, 'unverified'],
])('%s ends at once', async (_what, fields, edits, options, outcome) =>
  expect((await finished(fields, edits, options)).completion()?.outcome).toBe(outcome),
);

test.each([
  ['no test', {}, FIX, 'no test fails on the source'],
  ['a test of something else', {}, { ...FIX, 'test/more.js': COUNT_TEST }, 'no test fails on the source'],
  [
    'a comment, and a test that looks for it',
    {},
    { 'cart.js': `// Fixed.\n${CART}`, 'test/a.js': testFile('a', "require('fs').readFileSync('cart.js')[0], 47") },
    'only comments or spacing have changed',
  ],
  [
    'a test that only imports the new file',
    {},
    { 'tax.js': 'exports.tax = 0;', 'test/a.js': `require('../tax.js');\n${testFile('a', '1, 1')}` },
    'assert nothing that can fail',
  ],
  [
    'a blank line',
    { title: 'CSV export for orders' },
    { 'README.md': 'A shop.\n\n' },
    'asks for a change in behaviour',
  ],
  ['a change that the agent calls a refactor', { type: 'refactor', agentType: 'refactor' }, FIX, 'no test fails'],
  [
    'a bug fix in the README',
    { type: 'bugfix', title: 'The total is wrong' },
    { 'README.md': 'Fixed.\n' },
    'asks for a change in behaviour',
  ],
  [
    'a skipped test beside a real fix',
    {},
    { ...FIX, ...TOTAL_TEST, 'test/count.js': COUNT_TEST.replace("test('", "test.skip('") },
    'skips tests in test/count.js',
  ],
  [
    'a refactor that changes what a test expects',
    { type: 'refactor' },
    { ...BROKEN, 'test/count.js': COUNT_TEST.replace('), 1', '), 0') },
    'changed what "counts"',
  ],
])('%s goes back to the agent once, and is then unverified', async (_what, fields, edits, reason) => {
  const { box, session, answer, completion } = await finished(fields, edits);
  expect(answer).toMatch(/^Refused/);
  expect(answer).toContain(reason);
  expect(session.parts.tasks.get('a').progress.strikes).toBe(0);

  const { length } = box.commands;
  await session.tool('task_done', { summary: 'It is written now.', howToTry: 'Add two items.' });
  const unverified = [expect.stringContaining(reason)];
  expect(completion()).toMatchObject({ outcome: 'unverified', unverified, howToTry: 'Add two items.' });
  expect(findTask(box.located, 'a').unverified).toEqual(unverified);
  expect(box.commands).toHaveLength(length);
});

test('an agent that was told, and adds the test, has its proof', async () => {
  const { session, completion } = await finished({}, FIX);
  await writeAll(session, TOTAL_TEST);
  await session.done();
  expect(completion().outcome).toBe('proved');
});

test.each(['feature', 'fix', 'bugfix'])('a %s that changed nothing is never done', async (type) => {
  const { session, completion } = await finished({ type }, {});
  expect(await session.done()).toContain('Nothing has changed');
  expect(completion()).toBeUndefined();
});

describe('the change decides the checks', () => {
  const scripts = { test: 'true test', lint: 'true lint', typecheck: 'true typecheck' };
  const ALL = ['true typecheck', 'true lint', 'true test'];
  const qualityGates = { chore: { require: ['lint'] } };

  test.each([
    ['prose', {}, 'README.md', {}, []],
    ['what the config calls prose', {}, 'site/a.html', { prose: ['site/**'] }, []],
    ['a prompt', { type: 'chore' }, 'prompts/a.md', {}, ALL],
    ['a manifest', { type: 'fix' }, 'package.json', {}, ALL],
    ["a type of the person's, with a list", { type: 'chore' }, 'a.js', { qualityGates }, ['true lint']],
    ["the same type, of the agent's", { type: 'chore', agentType: 'chore' }, 'a.js', { qualityGates }, ALL],
  ])('%s', async (_what, fields, file, config, expected) => {
    const { box, completion } = await finished(
      fields,
      { [file]: '{}\n' },
      { config: { scripts, proof: 'checks', ...config } },
    );
    expect(box.commands.map(({ command }) => command)).toEqual(expected);
    expect(completion().outcome).toBe('checked');
  });

  test('the agent cannot lower a level that is only implied', async () => {
    const session = await PlayedSession.open(await shopWith([task('a', { level: undefined })]));
    expect(await session.tool('task_start', { id: 'a', level: 'L3' })).toContain('Only the person can lower');
  });

  test.each([
    [{}, 'integrationWiring: warning', 'checked'],
    [{ qualityGates: { feature: { require: ['integrationWiring'] } } }, 'integrationWiring: failed', undefined],
  ])('a file that nothing imports, with the config %j', async (config, line, outcome) => {
    const { answer, completion } = await finished({}, { 'src/tax.js': '' }, { config: { proof: 'checks', ...config } });
    expect([answer, completion()?.outcome]).toEqual([expect.stringContaining(line), outcome]);
  });
});

test("a task keeps the person's prompts whole, whatever the agent calls it or however it routes them", async () => {
  const box = await shopWith([]);
  const session = await PlayedSession.open(box);
  const type = (prompt) => session.parts.typed.submitted(prompt) ?? session.hook('UserPromptSubmit', { prompt });
  const long = `Mend the total. ${'It matters. '.repeat(400)}And round it.`;

  await type(long);
  await type('yes');
  await session.tool('task_start', { title: 'Tidy', type: 'chore', level: 'L3' });
  await type('Also count the gifts.');
  await session.tool('route', { as: 'question' });

  const { prompts, agentType } = session.parts.workflow.current.state.task;
  expect({ prompts, agentType }).toEqual({ prompts: [long, 'yes', 'Also count the gifts.'], agentType: 'chore' });
});

describe('the scratch copy', () => {
  test('has the ignored files that the tests need', async () => {
    const { box, session, completion } = await startedInShop({}, { files: { '.gitignore': '.env\n' } });
    box.write({ '.env': '' });
    await writeAll(session, {
      ...FIX,
      'test/total.js': `require('fs').statSync('.env');\n${TOTAL_TEST['test/total.js']}`,
    });
    await session.done();
    expect(completion().outcome).toBe('proved');
  });

  test('proves nothing if it fails with the change too', async () => {
    const { box, session, completion } = await startedInShop();
    await writeAll(session, { ...FIX, 'test/a.js': testFile('is at home', `process.cwd(), '${box.project}'`) });
    await session.done();
    expect(completion().unverified).toEqual([expect.stringMatching(/cannot tell.*even with the change.*is at home/)]);
  });

  test('is said not to be used, if the tests reach back to the real folder', async () => {
    const { box, session } = await startedInShop();
    await writeAll(session, { ...FIX, 'test/total.js': TOTAL_TEST['test/total.js'].replace('..', box.project) });
    expect(await session.done()).toMatch(/pass even without cart\.js.*wogi cannot tell/);
  });

  test('is built again, if the tests load a build', async () => {
    const build = 'mkdir -p dist && cp cart.js dist';
    const options = { files: { '.gitignore': 'dist\n' }, config: { scripts: { test: SUITE, build } } };
    const { box, session, completion } = await startedInShop({}, options);
    await writeAll(session, { ...FIX, 'test/total.js': TOTAL_TEST['test/total.js'].replace('..', '../dist') });
    box.sh(build);
    await session.done();
    expect([completion().outcome, box.read('dist/cart.js')]).toEqual(['proved', FIXED_CART]);
  });
});

test('while a person drives, runs that would take over half a minute are left out, and that is said', async () => {
  const { box, session, completion } = await startedInShop({}, { config: { scripts: { test: 'slow-tests' } } });
  Object.assign(box, { runsCommands: false, onTest: () => session.clock.advance(20_000) ?? true });
  await writeAll(session, { ...FIX, ...TOTAL_TEST });
  await session.done();

  expect(completion().unverified).toEqual([expect.stringContaining('were left out')]);
  expect(box.commands).toHaveLength(1);
});

describe.each([
  ['the main claude', undefined],
  ['a worker', 1],
])('in a run, with %s', (_who, workers) => {
  async function run(edits) {
    const agent = async (session) => {
      await writeAll(session, edits);
      await session.done();
      if (session.parts.workflow.current.state) await session.done();
    };
    return (await PlayedSession.open(await shopWith([task('a')]), { agent, workers })).run();
  }

  test('a hunk that no test notices is listed, and holds up nothing', async () => {
    const summary = await run({ 'cart.js': `${FIXED_CART}\n// The tax.\nexports.tax = 20;\n`, ...TOTAL_TEST });
    expect(summary).toMatchObject({
      exitCode: 0,
      completed: [{ outcome: 'proved', proof: { unnoticed: ['cart.js:4-6'] } }],
    });
    expect(describeSummary(summary).join('\n')).toMatch(
      /✓ a .*proved: .*totals failed before.*no test notices cart\.js:4-6/s,
    );
  });

  test('a change that nothing shows ends the run with exit code 3', async () => {
    const summary = await run(FIX);
    expect(summary).toMatchObject({ exitCode: 3, completed: [{ outcome: 'unverified' }] });
    expect(describeSummary(summary).join('\n')).toMatch(/\? a .*Nothing shows the change.*how to try it/s);
  });
});

test('a change that has been put back is no change', async () => {
  const { box, session } = await startedInShop({}, { config: { proof: 'checks' } });
  await writeAll(session, { ...FIX, 'tax.js': '' });
  box.sh('git checkout cart.js && rm tax.js');
  expect(await session.done()).toContain('Nothing has changed');
});

test('a file that has only been renamed proves nothing, although the tests that follow it fail without it', async () => {
  const { box, session } = await startedInShop({ type: 'bugfix' });
  const command = `mv cart.js basket.js && ${SED_IN_PLACE} s/cart.js/basket.js/ test/count.js`;
  await session.call('Bash', { command }, () => box.sh(command));
  expect(await session.done()).toContain('Nothing shows the change');
});

test('prose is checked too if git has moved the tree, since other edits may be hidden in that', async () => {
  const { box, session } = await startedInShop({ type: 'refactor' });
  await writeAll(session, { 'README.md': 'A tidy shop.\n' });
  await session.call('Bash', { command: 'git stash; node edit.js; git stash pop' }, () => box.write(BROKEN));
  expect(await session.done()).toContain('tests: failed');
});
