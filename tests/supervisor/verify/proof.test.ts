import { expect, test } from 'vitest';
import { PlayedSession, repositoryWith, TEST } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

const PROOF = 'node a.test.js';
const WITH_CRITERION = { acceptanceCriteria: [{ text: 'It exists', command: PROOF }] };

async function written(fields, options) {
  const box = await repositoryWith([task('a', fields)], options);
  const session = await PlayedSession.open(box);
  await session.tool('task_start', { id: 'a' });
  await session.write('a.txt', 'a\n');
  return { box, session, bash: (command, effect) => session.call('Bash', { command }, effect) };
}

test('a pass stands while the code is the same, and no longer', async () => {
  const { box, session } = await written();
  await session.tool('phase_set', { phase: 'completing' });
  await session.tool('phase_set', { phase: 'coding' });
  await session.tool('phase_set', { phase: 'completing' });
  expect(box.testRuns).toBe(1);

  await session.write('a.txt', 'changed\n');
  expect(await session.done()).toContain('a is done.');
  expect(box.testRuns).toBe(2);
});

test('a failing check sends the task back with a strike, and a pass clears that', async () => {
  const { box, session } = await written();
  box.onTest = () => false;
  expect(await session.done()).toMatch(/stays in coding.*tests: failed.*the tests have run/s);
  expect(session.parts.tasks.get('a').progress.strikes).toBe(1);

  box.onTest = () => true;
  await session.tool('phase_set', { phase: 'completing' });
  expect(session.parts.tasks.get('a').progress.strikes).toBe(0);
});

test("a criterion's command is the agent's to run, on the code as it is", async () => {
  const { session, bash } = await written(WITH_CRITERION);
  expect(await session.done()).toContain(`Run exactly \`${PROOF}\``);
  await bash(PROOF);
  await session.write('a.txt', 'changed\n');
  expect(await session.done()).toContain(`Run exactly \`${PROOF}\``);
  await bash(PROOF);
  expect(await session.done()).toContain('a is done.');
});

test('a criterion with no command leaves the task unverified', async () => {
  const { session } = await written({ acceptanceCriteria: ['It looks right'] });
  expect(await session.done()).toContain('a is implemented, unverified.');
});

test("the agent's own run proves nothing if a file of the task's was saved meanwhile", async () => {
  const { box, session, bash } = await written();
  expect(await bash(TEST, () => box.write({ 'a.txt': 'broken\n' }))).toContain('that run proves nothing');
  box.onTest = () => false;
  expect(await session.done()).toContain('tests: failed');
});

test('a report that one check writes voids no other pass', async () => {
  const { box, session, bash } = await written(WITH_CRITERION);
  box.onTest = () => box.write({ 'report.txt': `${box.testRuns}\n` }) ?? true;
  await bash(PROOF);
  await session.tool('phase_set', { phase: 'completing' });

  expect(await session.done()).toContain('a is done.');
  expect(box.testRuns).toBe(1);
  expect(session.of('task-completed')[0].files).toEqual(['a.txt']);
});

test.each([
  ['a snapshot', {}, '__snapshots__/a.test.js.snap'],
  ['a file that the task lists', { files: ['a.txt', 'made.txt'] }, 'made.txt'],
])("%s that the agent's test run creates is the task's", async (_what, fields, name) => {
  const { box, session, bash } = await written(fields);
  await bash(TEST, () => box.write({ [name]: 'made\n' }));
  await session.done();
  expect(session.of('task-completed')[0].files).toEqual(['a.txt', name]);
});

test('a file that came with a commit while the tests ran is code like any other', async () => {
  const { box, session } = await written();
  box.onTest = () =>
    box.testRuns > 1 || box.sh('echo one > pulled.txt && git add pulled.txt && git commit -qm pulled') === '';
  await session.tool('phase_set', { phase: 'completing' });
  const before = await session.parts.checkpointer.codeHash();
  box.write({ 'pulled.txt': 'changed\n' });
  expect(await session.parts.checkpointer.codeHash()).not.toBe(before);
});
