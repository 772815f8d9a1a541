import { expect, test } from 'vitest';
import { findTask, readTasks } from '../../../state/tasks/queue.js';
import { handleCommand } from '../../../supervisor/server/session/commands.js';
import { PlayedSession, repositoryWith, writeAndFinish } from '../../support/played-session.js';
import { subjects, task } from '../../support/queue.js';

const causes = ({ skippedTasks }) => Object.fromEntries(skippedTasks.map(({ taskId, cause }) => [taskId, cause]));

test.each([
  ['task', { a: 'budget' }, ['make-b.']],
  ['run', { a: 'unfinished', b: 'unfinished' }, []],
])("when the %s's time is up, the next call is refused", async (scope, skipped, landed) => {
  const box = await repositoryWith([task('a'), task('b')], { config: { autonomy: { [scope]: { minutes: 5 } } } });
  const refusals = [];
  async function agent(session, id) {
    if (id === 'b') return writeAndFinish(session, id);
    session.clock.advance(6 * 60_000);
    refusals.push(await session.write('a.txt', 'a\n'));
  }
  const summary = await (await PlayedSession.open(box, { agent })).run();

  expect(refusals).toEqual([expect.stringContaining(`autonomy.${scope}.minutes`)]);
  expect([summary.exitCode, causes(summary), subjects(box)]).toEqual([4, skipped, landed]);
});

test('an API error is waited out by the clock', async () => {
  const box = await repositoryWith([task('a')]);
  const session = await PlayedSession.open(box, { agent: writeAndFinish });
  session.parts.bus.once('run-started', () => session.parts.autopilot.onApiError('server_error', 'Overloaded'));
  const running = session.run();
  while (session.clock.elapsed() < 1000) await new Promise(setImmediate);
  expect(session.of('run-waits')).toMatchObject([{ on: 'an API error' }]);
  expect(session.of('task-started')).toEqual([]);

  session.clock.advance(5000);
  await session.parts.autopilot.tick();
  expect((await running).exitCode).toBe(0);
});

test("a pause refuses the agent's calls until the person prompts it themselves", async () => {
  const box = await repositoryWith([task('a')]);
  const answers = [];
  async function agent(session, id) {
    const { autopilot, typed } = session.parts;
    autopilot.pause('key');
    answers.push(await session.write('a.txt', 'a\n'));

    typed.submitted('yes');
    await session.hook('UserPromptSubmit', { prompt: 'yes' });
    await session.write('a.txt', 'a\n');
    answers.push(box.read('a.txt'), session.parts.bus.state.run.state);

    await autopilot.resume('key');
    await writeAndFinish(session, id);
  }
  await (await PlayedSession.open(box, { agent })).run();
  expect(answers).toEqual(['The person has paused the work. This call did not run.', 'a\n', 'paused']);
});

test('a pause that follows a start at once is not lost', async () => {
  const session = await PlayedSession.open(await repositoryWith([task('a')]));
  const toggle = () => handleCommand({ type: 'toggle-autonomy' }, { parts: session.parts, by: 'key' });
  await Promise.all([toggle(), toggle()]);
  expect(session.parts.bus.state.run.state).toBe('paused');
});

/** Runs `act` when the first task's commit is about to be made. */
function beforeCommit({ parts: { tasks } }, act) {
  const apply = tasks.apply.bind(tasks);
  tasks.apply = async (change) => {
    await apply(change);
    if (!change.set?.landing) return;
    tasks.apply = apply;
    await act();
  };
}

test('while a task is being committed, a run leaves it alone, even if its time is up and claude has gone', async () => {
  const box = await repositoryWith([task('a'), task('b')], { config: { autonomy: { task: { minutes: 5 } } } });
  const session = await PlayedSession.open(box, { agent: writeAndFinish });
  beforeCommit(session, async () => {
    session.clock.advance(6 * 60_000);
    session.parts.bus.emit({ type: 'claude-status', status: 'idle' });
    await session.parts.autopilot.enforceLimits(false);
    await session.parts.autopilot.run.advance();
  });

  expect((await session.run()).exitCode).toBe(0);
  expect([session.of('task-skipped'), subjects(box)]).toEqual([[], ['make-a.', 'make-b.']]);
});

test('a task that the person starts during a landing begins after it', async () => {
  const box = await repositoryWith([task('a'), task('b')]);
  const session = await PlayedSession.open(box);
  let starting;
  beforeCommit(session, () => {
    starting = handleCommand({ type: 'start-task', id: 'b' }, { parts: session.parts, by: 'command' });
  });
  await session.tool('task_start', { id: 'a' });
  await writeAndFinish(session, 'a');
  await starting;

  expect(readTasks(box.located).map(({ id, list }) => `${id} ${list}`)).toEqual([
    'b inProgress',
    'a recentlyCompleted',
  ]);
  expect(findTask(box.located, 'a').stored.parkedAt).toBeUndefined();
});
