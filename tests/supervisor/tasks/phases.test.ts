import { appendFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writesFinished } from '../../../state/store/update-file.js';
import { findTask } from '../../../state/tasks/queue.js';
import { handleCommand } from '../../../supervisor/server/session/commands.js';
import { PlayedSession, repositoryWith, TEST } from '../../support/played-session.js';
import { QUEUE, task } from '../../support/queue.js';

const SPEC = { summary: 'Write it.', files: ['a.txt'], criteria: [{ text: 'It exists', command: 'node a.test.js' }] };
const NO_REVIEWERS = Object.fromEntries(
  ['evaluator', 'architect', 'adversary'].map((name) => [name, { enabled: false }]),
);

async function started(fields, { config, files } = {}) {
  const box = await repositoryWith([task('a', fields)], { files, config: { reviewers: NO_REVIEWERS, ...config } });
  const session = await PlayedSession.open(box);
  await session.tool('task_start', { id: 'a' });
  const send = (command) => handleCommand(command, { parts: session.parts, by: 'key' });
  return {
    box,
    session,
    send,
    phase: () => session.parts.tasks.get('a').phase.id,
    decide: async (action, text) =>
      send({ ...(await send({ type: 'list-waiting' }))[0], type: 'settle', action, text }),
  };
}

test.each([
  ['L3', 'coding', 'coding'],
  ['L2', 'exploring', 'coding'],
  ['L1', 'exploring', 'spec_review'],
])('a task of level %s begins in %s, and with a spec is in %s', async (level, first, second) => {
  const { session, phase } = await started({ level });
  expect(phase()).toBe(first);
  await session.tool('spec_submit', SPEC);
  expect(phase()).toBe(second);
});

test('a phase is not left without what it needs, and allows no more than it says', async () => {
  const { session, phase } = await started({ level: 'L2' });
  expect(await session.tool('phase_set', { phase: 'coding' })).toContain('cannot leave exploring without a spec');
  expect(await session.done()).toContain('cannot leave exploring without a spec');
  expect(await session.write('a.txt', 'a\n')).toContain("wogi's phase gate");
  expect(phase()).toBe('exploring');
});

test('an approval lets the task go on, and an edit of the spec takes it back', async () => {
  const { box, session, phase, decide } = await started({ level: 'L1' });
  await session.tool('spec_submit', SPEC);
  expect(await decide('approve')).toBe('Approved the spec of a.');
  expect(phase()).toBe('coding');
  expect(await session.tool('status')).toContain('The person has approved the spec.');

  appendFileSync(box.path('.workflow/changes/a.md'), '\nOne more thing.\n');
  expect(phase()).toBe('spec_review');
});

test('a spec that has changed since it was shown is not approved', async () => {
  const { session, send, phase } = await started({ level: 'L1' });
  await session.tool('spec_submit', SPEC);
  const [shown] = JSON.parse(JSON.stringify(await send({ type: 'list-waiting' })));
  await session.tool('spec_submit', { ...SPEC, files: ['everything.txt'] });

  await expect(send({ ...shown, type: 'settle', action: 'approve' })).rejects.toThrow('has changed since it was shown');
  expect(phase()).toBe('spec_review');
});

test('a rejected spec goes back with the reason, and is not taken again unchanged', async () => {
  const { session, phase, decide } = await started({ level: 'L1' });
  await session.tool('spec_submit', SPEC);
  await decide('reject', 'Too broad');

  expect(phase()).toBe('exploring');
  expect(await session.tool('spec_submit', SPEC)).toMatch(/the spec that the person rejected.*Too broad/s);
});

test('looking at a run changes nothing, even where the config approves specs', async () => {
  const { box, session, phase } = await started({ level: 'L1' });
  await session.tool('spec_submit', SPEC);
  box.configure({ autonomy: { approveSpecs: true } });
  await session.parts.config.reload();
  session.clock.isStopped = true;
  await session.parts.autopilot.resume('key');
  const { agenda } = session.parts.autopilot.run;
  const { length } = session.events;

  expect(agenda.view().missing).toContain('a is not done');
  agenda.progressMark();
  await writesFinished();
  expect(session.events).toHaveLength(length);
  expect(phase()).toBe('spec_review');

  await agenda.refresh(false);
  expect(phase()).toBe('coding');
});

test('a step that fails up to its cap waits for the person, who can skip it', async () => {
  const workflow = 'phases:\n  - id: build\n  - id: gate\n    needs: [check: build]\n    back: build\n    cap: 2\n';
  const options = { files: { '.workflow/workflows/own.yaml': workflow }, config: { scripts: { build: TEST } } };
  const { box, session, phase, decide } = await started({ workflow: 'own' }, options);
  box.onTest = () => false;
  await session.write('a.txt', 'a\n');

  expect(await session.done()).toContain('stays in build');
  expect(await session.done()).toContain('The person decides what happens now.');
  expect(await session.done()).toContain('waits for the person');
  expect(session.of('proof')).toHaveLength(2);

  await decide('skip');
  expect(phase()).toBe('build');
  expect(await session.done()).toContain("skipped gate, on a person's word");
});

test("the person's answer reaches the agent, although the hook's context is over its limit", async () => {
  const files = { '.claude/docs/phases/03-implement.md': 'Follow the house style.\n'.repeat(600) };
  const { box, session, decide } = await started({}, { files });
  await session.tool('ask', { question: 'Which colour?' });
  await decide('answer', 'Blue');
  session.parts.workflow.instructions.forget();

  const { additionalContext } = (await session.hook('UserPromptSubmit', { prompt: 'Go on' })).hookSpecificOutput;
  expect(additionalContext.length).toBeLessThanOrEqual(10_000);
  expect(additionalContext).toMatch(/The person has answered "Which colour\?": Blue$/);
  expect(await session.call('Read', { file_path: box.path('README.md') })).toContain(
    '[wogi: continued]\nFollow the house style.',
  );
});

test('while another process holds the lock on the queue, the thread is free, and the change is made afterwards', async () => {
  const { box, session, send } = await started({});
  mkdirSync(box.path(`${QUEUE}.lock`));
  const adding = session.tool('task_add', { title: 'Later', type: 'chore', level: 'L3' });
  while (readdirSync(join(box.located.stateDir, 'claims')).length === 0) await new Promise(setImmediate);

  expect(await send({ type: 'status' })).toMatchObject({ task: { id: 'a' } });
  expect(box.read(QUEUE)).not.toContain('Later');
  rmSync(box.path(`${QUEUE}.lock`), { recursive: true });
  expect(await adding).toContain('Queued');
});

test.each([
  ['retry', 'inProgress', 'two'],
  ['back', 'inProgress', 'one'],
  ['abort', 'blocked', 'two'],
])('after the agent gives a step up, %s leaves the task in %s, at step %s', async (action, list, step) => {
  const files = { '.workflow/workflows/own.yaml': 'steps:\n  - id: one\n  - id: two\n' };
  const { box, session, phase, decide } = await started({ workflow: 'own' }, { files });
  await session.tool('phase_set', { phase: 'next', output: 'Done.' });
  await session.tool('phase_set', { phase: 'next', failure: 'No access' });
  await decide(action);
  expect([findTask(box.located, 'a').list, phase()]).toEqual([list, step]);
});

test('an edit after the approval of the work voids it', async () => {
  const files = {
    '.workflow/workflows/own.yaml': 'steps:\n  - id: build\n    allows: [edits, shell]\n    needs: [approval, proof]\n',
  };
  const { session, decide } = await started({ workflow: 'own' }, { files });
  for (const name of ['a.txt', 'b.txt']) {
    await session.write(name, 'text\n');
    expect(await session.done()).toContain("without the person's approval");
    await decide('approve');
  }
  expect(await session.done()).toContain('a is done');
});

test('of two decisions on the same spec, only the first counts', async () => {
  const { session, decide } = await started({ level: 'L1' });
  await session.tool('spec_submit', SPEC);
  const results = await Promise.allSettled([decide('reject', 'No'), decide('approve')]);
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
});

test('attaching a command to an approved spec calls the person at no moment', async () => {
  const { session, decide } = await started({ level: 'L1' });
  await session.tool('spec_submit', { ...SPEC, criteria: [{ text: 'It exists' }] });
  await decide('approve');

  let isSubmitted = false;
  const submitting = session.tool('spec_submit', SPEC).then(() => {
    isSubmitted = true;
  });
  while (!isSubmitted) await session.parts.workflow.current.sync().then(() => new Promise(setImmediate));
  await submitting;
  expect(session.of('waiting')).toHaveLength(1);
});

test.each([3, 600])('instructions of %i lines reach a fresh context to their end, once', async (count) => {
  const files = {
    '.claude/docs/phases/03-implement.md': `${'Follow the house style.\n'.repeat(count)}The last rule.\n`,
  };
  const { box, session } = await started({}, { files });
  const hooks = [
    await session.hook('SessionStart', { source: 'clear' }),
    await session.hook('UserPromptSubmit', { prompt: 'Go on' }),
  ];
  const heard = JSON.stringify(hooks) + (await session.call('Read', { file_path: box.path('README.md') }));
  expect(heard.match(/The last rule\./g)).toHaveLength(1);
});
