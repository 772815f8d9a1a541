import { expect, test } from 'vitest';
import { drive, drivenShop } from '../../support/light.js';
import { task } from '../../support/queue.js';
import { CART, FIX, FIXED_CART, runAsAgent, TOTAL_TEST, testFile, writeAll } from '../../support/shop.js';

const FIX_IT = 'Fix the total of the cart';
const PROVED_FIX = { ...FIX, ...TOTAL_TEST };
const WITH_FIRST = { 'cart.js': `${FIXED_CART}exports.first = (prices) => prices[0];\n` };
const FIRST_TEST = { 'test/first.js': testFile('first', 'cart.first([4]), 4') };
const LOG = '.workflow/state/request-log.md';

test('reading is not refused, opens no task, and the agent is told nothing', async () => {
  const { session, tasks, box } = await drivenShop();
  expect((await session.type('Look into the cart')).told).toBe('');
  expect(await session.call('Bash', { command: 'grep -rn total .' })).toBe('');
  expect(await session.call('Read', { file_path: box.path('cart.js') })).toBe('');
  expect(await session.call('TaskCreate', { subject: 'Fix the total' })).toBe('');
  expect(await session.stop()).toEqual({});
  expect(tasks()).toEqual([]);
});

test('the first edit opens a task, titled from the prompt, without a word to the agent', async () => {
  const { session, tasks } = await drivenShop();
  await session.type(`${FIX_IT}\nIt leaves out the first price.`);
  expect(await session.write('cart.js', FIXED_CART)).toBe('');
  expect(tasks()).toMatchObject([{ title: FIX_IT, type: 'bugfix', level: 'L3', list: 'inProgress' }]);
});

test('a command that turns out to have edited opens one too', async () => {
  const { session } = await drivenShop();
  await session.type(FIX_IT);
  await runAsAgent(session, `node -e "require('fs').writeFileSync('made' + '.js', '')"`);
  expect(Object.keys(session.parts.workflow.current.state.progress.changed)).toEqual(['made.js']);
  expect(session.of('verdict')).toEqual([]);
});

test('edits at the same time share one task', async () => {
  const { session, tasks } = await drivenShop();
  await session.type(FIX_IT);
  await Promise.all(['a.js', 'b.js'].map((name) => session.write(name, '')));
  expect(tasks()).toHaveLength(1);
});

test('a task whose edit is undone leaves no trace', async () => {
  const { session, tasks } = await drivenShop();
  await session.type(FIX_IT);
  await writeAll(session, FIX);
  await writeAll(session, { 'cart.js': CART });
  expect(await session.stop()).toEqual({ shown: 'wogi: The files are as they were before.' });
  expect(tasks()).toEqual([]);
});

test('a task whose work the person discards is gone by the next prompt', async () => {
  const { turn, tasks, box } = await drivenShop();
  await turn(FIX_IT, FIX, 'Should an empty cart throw?');
  box.sh('git checkout -- cart.js');
  expect(await turn('never mind')).toEqual({});
  expect(tasks()).toEqual([]);
});

test('a call that edits and commits has its log entry too', async () => {
  const { session, box } = await drivenShop();
  await session.type('Greet the customer');
  await runAsAgent(session, 'echo hi > greet.js && git add -A && git commit -qm Greet');
  expect(box.read(LOG)).toContain('Greet the customer');
});

test('a task that outgrows its level is raised, and its edits go on', async () => {
  const { session, tasks } = await drivenShop();
  await session.type('Split the cart up');
  const answers = [];
  for (const name of 'abcdefg') answers.push(await session.write(`${name}.js`, ''));
  expect(answers.join('')).toBe('');
  expect(tasks()).toMatchObject([{ level: 'L2' }]);
  expect(session.parts.workflow.current.state.phase.id).toBe('coding');
});

test('task_start after the first edit names the same task, and its level asks for a spec', async () => {
  const { session, tasks } = await drivenShop();
  await session.type(FIX_IT);
  await writeAll(session, FIX);
  expect(await session.tool('task_start', { title: 'Totals', type: 'bugfix', level: 'L2' })).toContain('exploring');
  expect(tasks()).toMatchObject([{ level: 'L2' }]);
});

test('wogi writes the log entry that a commit needs', async () => {
  const { session, box } = await drivenShop();
  await session.type(`${FIX_IT} and commit`);
  await writeAll(session, PROVED_FIX);
  await runAsAgent(session, 'git add -A && git commit -qm Fix');
  expect(session.of('verdict')).toEqual([]);
  expect(box.read(LOG)).toContain(FIX_IT);
  expect((await session.stop()).shown).toContain('proved');
  expect(box.read(LOG).match(/^### R-/gm)).toHaveLength(1);
});

test.each([
  ['without the key', { process: undefined }, 'routing gate'],
  ['with a gate named by its mode', { gates: { routing: 'on' } }, 'routing gate'],
  ["with a gate named by WogiFlow's key", { enforcement: { taskGating: { enabled: true } } }, 'task gate'],
])('%s, the refusal stands', async (_name, config, refusal) => {
  const { session, tasks } = await drivenShop({ config });
  await session.type(FIX_IT);
  expect(await session.write('cart.js', FIXED_CART)).toContain(refusal);
  expect(tasks()).toEqual([]);
});

test.each([
  [{}, false],
  [{ bugfixScope: { fileThreshold: 3 } }, true],
])('with the config %j, whether a spreading fix is warned of is %s', async (config, isWarned) => {
  const { session } = await drivenShop({ config });
  await session.type(FIX_IT);
  for (const name of 'abc') await session.write(`${name}.js`, '');
  expect(session.of('verdict').map(({ verdict }) => verdict.gate)).toEqual(isWarned ? ['bugfix-scope'] : []);
});

test('the preset shows no gate as weakened', async () => {
  expect((await drivenShop()).session.parts.bus.state.weakened).toEqual([]);
});

test('in a run only task_done completes a task, and an edit after it is refused', async () => {
  const { session, box } = await drivenShop({ tasks: [task('a', { title: FIX_IT })] });
  const answers = [];
  session.agent = async () => {
    if (answers.length === 0) return answers.push(await writeAll(session, PROVED_FIX));
    answers.push(session.of('task-completed').length, await session.done(), await session.write('more.js', ''));
  };
  expect((await session.run()).exitCode).toBe(0);
  expect(answers.slice(1)).toEqual([0, expect.stringContaining('is done'), expect.stringContaining('task_add')]);
  expect(box.sh('git log --oneline')).toContain(FIX_IT);
});

test('a follow-up reopens the task, in a later wogi too, and needs a test of its own', async () => {
  const { turn, box } = await drivenShop();
  await turn(FIX_IT, PROVED_FIX);
  const later = await drive(box);
  expect((await later.turn('also give me the first price', WITH_FIRST)).shown).toContain('Not verified');
  expect(later.session.of('task-completed')).toMatchObject([{ flags: [] }]);
  expect(later.tasks()).toMatchObject([{ title: FIX_IT, list: 'recentlyCompleted' }]);
  expect(box.read(LOG).match(/^### R-/gm)).toHaveLength(1);
});

test('follow-ups share one entry, and a test that comes later clears it', async () => {
  const { turn, waiting, tasks, box } = await drivenShop();
  await turn(FIX_IT, FIX);
  await turn('and give me the first price too', WITH_FIRST);
  expect(await waiting()).toMatchObject([{ kind: 'unverified' }]);

  expect((await turn('write tests for that', { ...TOTAL_TEST, ...FIRST_TEST })).shown).toContain('proved');
  expect(await waiting()).toEqual([]);
  expect(tasks()).toMatchObject([{ stored: { outcome: 'proved' } }]);
  expect(box.read(LOG)).not.toContain('Nothing shows');
});

test('a follow-up in prose leaves the task proved', async () => {
  const { turn, tasks } = await drivenShop();
  await turn(FIX_IT, PROVED_FIX);
  expect((await turn('document that in the README too', { 'README.md': 'Totals.\n' })).shown).toMatch(/^wogi: Done\./);
  expect(tasks()).toMatchObject([{ stored: { outcome: 'proved' } }]);
});

test('a change of mind that puts the code back needs no proof', async () => {
  const { turn, session, waiting, tasks } = await drivenShop();
  await turn(FIX_IT, PROVED_FIX);
  await turn('also give me the first price', { ...WITH_FIRST, ...FIRST_TEST });
  await session.type('actually no, drop that again');
  await writeAll(session, FIX);
  await runAsAgent(session, 'rm test/first.js');
  expect((await session.stop()).shown).toMatch(/^wogi: Done\. Passed: tests/);
  expect(tasks()).toMatchObject([{ stored: { outcome: 'checked' } }]);
  expect(await waiting()).toEqual([]);
});

test('unverified work that git takes back waits for nobody', async () => {
  const { turn, session, waiting, tasks } = await drivenShop();
  await turn(FIX_IT, FIX);
  await session.type('no, undo that');
  await runAsAgent(session, 'git checkout -- cart.js');
  await session.stop();
  expect(await waiting()).toEqual([]);
  expect(tasks()).toMatchObject([{ list: 'backlog' }]);
});

test.each([
  ['other files', 'Greet the customer', { 'greet.js': '' }, ''],
  ['another subject in the same file', 'Add a way to get the first price', WITH_FIRST, ''],
  ['the same file after a commit', 'Gib den ersten Preis zurück', WITH_FIRST, 'git add -A && git commit -qm Fix'],
])('%s makes a new task', async (_name, prompt, files, between) => {
  const { turn, tasks, box } = await drivenShop();
  await turn(FIX_IT, PROVED_FIX);
  box.sh(between);
  await turn(prompt, files);
  expect(tasks().map(({ title }) => title)).toEqual([prompt, FIX_IT]);
});

test('a follow-up to a spec does not ask for its criteria again, and keeps its boundaries', async () => {
  const { session, turn, box } = await drivenShop();
  const command = 'node --test test/total.js';
  await session.type(FIX_IT);
  await session.call('Read', { file_path: box.path('cart.js') });
  await session.tool('task_start', { title: 'Totals', type: 'bugfix', level: 'L2' });
  const criteria = [{ text: 'Every price counts', command }];
  await session.tool('spec_submit', { summary: 'No slice.', files: ['cart.js'], criteria, boundaries: ['README.md'] });
  await writeAll(session, PROVED_FIX);
  await runAsAgent(session, command);
  expect((await session.stop()).shown).toContain('proved');

  expect((await turn('also give me the first price', { ...WITH_FIRST, ...FIRST_TEST })).shown).toContain('proved');
  await session.type('and mention it');
  expect(await session.write('README.md', '')).toContain('says not to modify');
});

test("a follow-up's test does not prove the unverified work before it", async () => {
  const { turn, waiting } = await drivenShop();
  await turn(FIX_IT, FIX);
  const doubt = 'may show only the follow-up';
  expect((await turn('also give me the first price', { ...WITH_FIRST, ...FIRST_TEST })).shown).toContain(doubt);
  expect((await turn('and document it', { 'README.md': 'Totals.\n' })).shown).toContain(doubt);
  expect(await waiting()).toHaveLength(1);
});

test('to delete only the test takes nothing back', async () => {
  const { turn, session } = await drivenShop();
  await turn(FIX_IT, PROVED_FIX);
  await session.type('and tidy it');
  await runAsAgent(session, 'rm test/total.js');
  expect((await session.stop()).shown).toContain('Not verified');
});

test("the person's own task stays open when its work is undone", async () => {
  const { turn, tasks } = await drivenShop({ tasks: [task('a', { title: FIX_IT })] });
  await turn('a', FIX);
  await turn('undo that, and propose another way', { 'cart.js': CART });
  expect(tasks()).toMatchObject([{ id: 'a', list: 'inProgress' }]);
});

test('a prompt that is all pasted gives the title too', async () => {
  const { session, tasks } = await drivenShop();
  session.parts.typed.submitted('[Pasted text #1 +4 lines]');
  await session.hook('UserPromptSubmit', { prompt: 'TypeError in total\n  at cart.js:1' });
  await writeAll(session, FIX);
  expect(tasks()).toMatchObject([{ title: 'TypeError in total', type: 'bugfix' }]);
});
