import { expect, test } from 'vitest';
import { drive, drivenShop } from '../../support/light.js';
import { repositoryWith } from '../../support/played-session.js';
import { CART, FIX, runAsAgent, SUITE, TOTAL_TEST, writeAll } from '../../support/shop.js';
import { latch } from '../../support/test-sandbox.js';
import { until } from '../../support/virtual-terminal.js';

const FIX_IT = 'Fix the total of the cart';
const broken = (length) => ({ 'cart.js': CART.replace('prices.length', String(length)) });

test('work that passes is done with no further request, and nothing is committed', async () => {
  const { turn, tasks, box } = await drivenShop();
  const { sentBack, shown } = await turn(FIX_IT, { ...FIX, ...TOTAL_TEST });
  expect(sentBack).toBeUndefined();
  expect(shown).toMatch(/^wogi: Done, and proved by .*totals.* Passed: tests\.$/);
  expect(tasks()).toMatchObject([{ list: 'recentlyCompleted', stored: { outcome: 'proved' } }]);
  expect(box.sh('git rev-list --count HEAD')).toBe('1');
});

test('where only a test is lacking, the person decides, whatever the agent claims', async () => {
  const { turn, waiting } = await drivenShop();
  const { sentBack, shown } = await turn(FIX_IT, FIX, 'Done, and fully tested.');
  expect(sentBack).toBeUndefined();
  expect(shown).toMatch(/^wogi: Not verified\. Nothing shows the change.*F4/);
  expect(await waiting()).toMatchObject([{ kind: 'unverified' }]);
});

test('a failure sends the agent back once for the same code, and counts no strike', async () => {
  const { turn, session, tasks, box } = await drivenShop();
  expect((await turn('Write the failing test first', TOTAL_TEST)).sentBack).toMatch(/totals[\s\S]*is meant/);
  const runs = box.commands.length;

  const failing = { shown: expect.stringMatching(/^wogi: Not done\. `node --test` fails: .*totals/) };
  expect(await session.stop('That failure is meant.')).toEqual(failing);
  expect(await turn('what next?')).toEqual(failing);
  expect(box.commands).toHaveLength(runs);
  expect(await turn('write it out again', TOTAL_TEST)).toEqual(failing);
  expect(box.commands.length).toBeGreaterThan(runs);
  expect(session.of('strike')).toEqual([]);

  expect((await turn('now make it pass', FIX)).shown).toContain('proved');
  expect(tasks()).toHaveLength(1);
});

test('an agent that keeps failing is sent back three times for one prompt', async () => {
  const { session } = await drivenShop();
  await session.type('Count in another way');
  const sentBack = [];
  for (const length of [2, 3, 4, 5]) {
    await writeAll(session, broken(length));
    sentBack.push(Boolean((await session.stop()).sentBack));
  }
  expect(sentBack).toEqual([true, true, true, false]);
});

test('after an interrupt the agent is not sent back', async () => {
  const { session, turn } = await drivenShop();
  await session.type('Count in another way');
  await writeAll(session, broken(2));
  await session.hook('Interrupt');
  expect(await turn('why did you do that?')).toEqual({ shown: expect.stringContaining('Not done.') });
});

test('a failure that task_done has reported is not reported again', async () => {
  const { session } = await drivenShop();
  await session.type('Count in another way');
  await writeAll(session, broken(2));
  expect(await session.done()).toContain('Refused');
  expect(await session.stop()).toEqual({ shown: expect.stringContaining('Not done.') });
});

test('the verdict is shown after task_done too', async () => {
  const { session } = await drivenShop();
  await session.type(FIX_IT);
  await writeAll(session, FIX);
  await session.done();
  await session.done();
  expect((await session.stop('All done!')).shown).toContain('Not verified');
});

test.each([
  ['fails', broken(2), /^wogi: Not done\. /],
  ['passes', { ...FIX, ...TOTAL_TEST }, /^wogi: Not done yet\. claude has asked you something\. Passed: tests/],
])('an agent that asks something keeps a task open that %s', async (_name, files, verdict) => {
  const { turn, tasks } = await drivenShop();
  expect(await turn(FIX_IT, files, 'Should an empty cart throw?')).toEqual({ shown: expect.stringMatching(verdict) });
  expect(tasks()).toMatchObject([{ list: 'inProgress' }]);
});

test('open todos keep the task open, until they are closed', async () => {
  const { turn, session } = await drivenShop();
  const todo = (status) => session.call('TodoWrite', { todos: [{ content: 'Round the total', status }] });
  await todo('pending');
  expect((await turn(FIX_IT, { ...FIX, ...TOTAL_TEST })).shown).toContain('1 todo still open: Round the total');
  await todo('completed');
  expect((await turn('go on')).shown).toContain('proved');
});

test('a criterion that has not been run keeps the task open', async () => {
  const criteria = [{ text: 'Every price counts', command: 'node --test test/total.js' }];
  const { turn, session, tasks } = await drivenShop({
    tasks: [{ id: 'a', level: 'L3', acceptanceCriteria: criteria }],
  });
  expect((await turn('a', { ...FIX, ...TOTAL_TEST })).sentBack).toContain('Run exactly');
  expect((await session.stop()).shown).toContain('Not done yet');
  expect(tasks()).toMatchObject([{ list: 'inProgress' }]);
});

test('without consent wogi runs nothing, and goes by what the agent has run', async () => {
  const { turn, session, box } = await drivenShop({ consents: false });
  expect((await turn(FIX_IT, { ...FIX, ...TOTAL_TEST })).sentBack).toContain(SUITE);
  expect(box.commands).toEqual([]);
  await runAsAgent(session, SUITE);
  expect((await session.stop()).shown).toContain('proved');
});

test('the strict process checks nothing unasked', async () => {
  const { turn, box } = await drivenShop({ tasks: [{ id: 'a', level: 'L3' }], config: { process: 'strict' } });
  expect(await turn('a', FIX)).toEqual({});
  expect(box.commands).toEqual([]);
});

/** A turn has ended, and its tests have outlasted the person's patience. `finish` ends that run. */
async function withSlowSuite() {
  const driven = await drive(await repositoryWith([{ id: 'other' }], { config: { process: 'light' } }));
  const { box, session } = driven;
  const slow = latch();
  box.onTest = (_folder, signal) => {
    signal.addEventListener('abort', () => slow.open(true));
    return slow.when();
  };

  const ending = driven.turn('Greet the customer', { 'greet.js': 'hello' });
  await until(() => box.testRuns === 1);
  session.clock.advance(10_000);
  expect(await ending).toEqual({ shown: expect.stringContaining('in the background') });

  const verdicts = () => session.of('turn-verdict').map(({ state }) => state);
  return { ...driven, verdicts, finish: slow.open };
}

test('a slow suite completes the task in the background, and the next prompt shows that', async () => {
  const { session, verdicts, finish } = await withSlowSuite();
  finish(true);
  await until(() => verdicts().length === 2);
  expect(verdicts()).toEqual(['checking', 'done']);
  expect(session.parts.inbox.wakesFor).toBeUndefined();
  expect((await session.type('thanks')).shown).toContain('wogi: Done.');
});

test('a slow suite that fails wakes the agent', async () => {
  const { session, finish } = await withSlowSuite();
  finish(false);
  await until(() => session.parts.inbox.wakesFor);
  expect((await session.type('well?')).told).toContain('tests: failed');
});

test.each([
  ["the task's file", 'greet.js'],
  ['another file', 'README.md'],
  ['a new source file', 'other.js'],
  ['a new file of settings', 'settings.json'],
])("a slow suite's pass does not count once the person has edited %s", async (_name, file) => {
  const { box, session, verdicts, finish, tasks } = await withSlowSuite();
  box.write({ [file]: 'edited' });
  box.onTest = () => false;
  finish(true);
  await until(() => verdicts().length === 2 || session.parts.inbox.wakesFor);
  expect(tasks()).toMatchObject([{ list: 'inProgress' }, { id: 'other' }]);
});

test('an edit ends a slow suite, and the next turn checks the new code', async () => {
  const { box, session, tasks } = await withSlowSuite();
  await session.type('say hi instead');
  await session.write('greet.js', 'hi');
  expect(tasks()).toMatchObject([{ list: 'inProgress' }, { id: 'other' }]);

  box.onTest = () => false;
  expect((await session.stop()).sentBack).toContain('tests: failed');
});

test('to start another task ends a slow suite, and completes neither', async () => {
  const { session, tasks } = await withSlowSuite();
  await session.type('other');
  expect(tasks()).toMatchObject([{ id: 'other', list: 'inProgress' }, { list: 'ready' }]);
  expect(session.of('task-completed')).toEqual([]);
});
