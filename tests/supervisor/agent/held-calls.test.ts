import { expect, test } from 'vitest';
import { readQuestions } from '../../../state/tasks/questions.js';
import { HeldCalls } from '../../../supervisor/agent/calls/held-calls.js';
import { answerQuestion } from '../../../supervisor/tasks/store/questions.js';
import { factsFor } from '../../support/judge.js';
import { PlayedSession, repositoryWith, writeAndFinish } from '../../support/played-session.js';
import { task } from '../../support/queue.js';
import { sandbox } from '../../support/test-sandbox.js';

// The calls are judged, and not run.
const config = { gates: { irreversible: 'on' } };

/** A run in which the task `a` needs `command`, and tries it `tries` times. Returns what it was told each time. */
async function runWith(box, command, { tries = 1 } = {}) {
  const told = [];
  async function agent(session, id) {
    for (let count = 0; id === 'a' && count < tries; count++) told.push(await session.call('Bash', { command }));
    const isRefused = id === 'a' && /irreversible gate/.test(told.at(-1)) && !/Do without it/.test(told.at(-1));
    if (!isRefused) await writeAndFinish(session, id);
  }
  const summary = await (await PlayedSession.open(box, { agent })).run();
  return { told, summary, completed: summary.completed.map(({ taskId }) => taskId) };
}

test('a task that publishes waits for the person while the run goes on, and goes on after their yes', async () => {
  const box = await repositoryWith([task('a'), task('b')], { config });
  const first = await runWith(box, 'npm publish');

  expect(first.told).toEqual([expect.stringMatching(/deployGate\.commands.*Asked as q-/)]);
  expect(first.completed).toEqual(['b']);
  expect(first.summary).toMatchObject({
    exitCode: 3,
    queuedQuestions: [{ taskId: 'a', text: expect.stringContaining('`npm publish`') }],
  });

  await answerQuestion(box.located, readQuestions(box.located)[0].id, 'Yes');
  const second = await runWith(box, 'npm publish');

  expect(second.told.join()).not.toContain('irreversible');
  expect(second.completed).toEqual(['a']);
});

test.each([
  ['No', 'npm publish', /did not say a plain yes/],
  ['yes, but only to the beta tag', 'npm publish', /only to the beta tag/],
  ['Yes', 'npm publish --tag next', /Asked as q-/],
])('after the answer "%s", %s is refused', async (answer, command, refusal) => {
  const box = await repositoryWith([task('a')], { config });
  await runWith(box, 'npm publish');
  await answerQuestion(box.located, readQuestions(box.located)[0].id, answer);

  expect((await runWith(box, command)).told).toEqual([expect.stringMatching(refusal)]);
});

test('a call that destroys is refused, and the task waits only if the agent repeats it', async () => {
  const once = await runWith(await repositoryWith([task('a')], { config }), 'dropdb shop');
  expect(once.told).toEqual([expect.stringContaining('Do without it')]);
  expect(once.summary).toMatchObject({ exitCode: 0, queuedQuestions: [] });

  const twice = await runWith(await repositoryWith([task('a')], { config }), 'dropdb shop', { tries: 2 });
  expect(twice.summary).toMatchObject({ exitCode: 3, queuedQuestions: [{ taskId: 'a' }] });
});

test('with no task, whose checks could show that it did without, a call that destroys is put to the person at once', async () => {
  const facts = await factsFor(sandbox(), 'dropdb shop');
  const heldCalls = new HeldCalls({ ask: async (question) => `Asked: ${question}` });
  const inRun = { ...facts, session: { ...facts.session, isUnattended: true } };

  expect(await heldCalls.settle([{ gate: 'irreversible', decision: 'ask' }], inRun)).toMatchObject([
    { decision: 'deny', next: expect.stringContaining('Asked: The agent was kept from running `dropdb shop`') },
  ]);
});

test('a headless run only warns without a config, and no gate counts as below its default', async () => {
  const box = await repositoryWith([task('a')]);
  const agent = async (played, id) => {
    await played.call('Bash', { command: 'npm publish' });
    await writeAndFinish(played, id);
  };
  const session = await PlayedSession.open(box, { agent });

  expect(await session.run()).toMatchObject({ exitCode: 0 });
  expect(session.of('verdict')).toMatchObject([{ verdict: { gate: 'irreversible', decision: 'warn' } }]);
  expect(session.of('settings')).toMatchObject([{ weakened: [] }]);
});

test('a call that is held after the last task is done still needs the person', async () => {
  const box = await repositoryWith([task('a')], { config });
  const agent = async (played, id) => {
    await writeAndFinish(played, id);
    await played.call('Bash', { command: 'npm publish' });
  };

  expect(await (await PlayedSession.open(box, { agent })).run()).toMatchObject({
    exitCode: 3,
    completed: [{ taskId: 'a' }],
    queuedQuestions: [{ text: expect.stringContaining('`npm publish`') }],
  });
});

test('a yes is told to the task that waited for it, and to no other', async () => {
  const box = await repositoryWith([task('a'), task('b')], { config });
  const told = {};
  async function agent(session, id) {
    if (id === 'b') await answerQuestion(box.located, readQuestions(box.located)[0].id, 'Yes');
    const isHeld = id === 'a' && /Asked as/.test(await session.call('Bash', { command: 'npm publish' }));
    told[isHeld ? 'held' : id] = await session.tool('note', { kind: 'finding', text: 'So far, so good.' });
    if (!isHeld) await writeAndFinish(session, id);
  }
  const { completed } = await (await PlayedSession.open(box, { agent })).run();

  expect(told.held).toMatch(/Next: end your turn, and wait for the person\.$/);
  expect(told.b).not.toContain('has answered');
  expect(completed.map(({ taskId }) => taskId)).toEqual(['b', 'a']);
});
