import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { DONE, subjects, summaries, task, withQueue, write } from '../../support/queue.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const queued = (...args) => withQueue(sandbox(), ...args);
const WAIT = bash('touch ../began; until test -f ../go; do sleep 0.1; done; echo a > a.txt');

test.each(['default', 'fullscreen'])(
  'with the %s renderer, F3 works the queue, and an answer under F4 releases what waited',
  async (renderer) => {
    const options = ['Red', 'Blue'].map((label) => ({ label, description: label }));
    const question = call('AskUserQuestion', {
      questions: [{ question: 'Red or blue?', header: 'Colour', multiSelect: false, options }],
    });
    const box = await withQueue(sandbox({ renderer }), [task('a'), task('b', { dependencies: ['a'] }), task('c')], {
      'make-a.': [question],
    });
    const terminal = await box.start();
    await terminal.sees(/Next · make-a\. \(a\) · make-c\. \(c\) · make-b\. \(b\)/, 'side');
    terminal.send(KEYS.f3);
    await terminal.sees(/The run has ended[\s\S]*What is left needs you[\s\S]*✓ c make-c[\s\S]*✗ a make-a/);
    box.script['make-a.'] = [write('a'), DONE];
    terminal.send(KEYS.f4);
    await terminal.sees('2. Blue');
    terminal.send('2\r');
    await terminal.sees('Nothing is left to do.');
    expect(subjects(box)).toEqual(['make-c.', 'make-a.', 'make-b.']);
    terminal.send(`${KEYS.prefix}q`);
    expect(await terminal.exited).toBe(0);
    expect(terminal.text).toContain('2 completed, 0 not');
  },
);

test.each([
  ['F3', (terminal) => terminal.send(KEYS.f3), 'a\n'],
  ['"stop"', (terminal) => terminal.prompt('stop'), 'a\n'],
  ['Esc', (terminal) => terminal.send(KEYS.escape), undefined],
])('a phrase starts the run, %s pauses it at once, and F3 resumes it', async (_name, pause, written) => {
  const box = await queued([task('a')], {
    'make-a.': [WAIT, bash('touch second')],
    stop: [bash('touch second')],
    'Go on. a': [write('a'), DONE],
  });
  const terminal = await box.start();
  await terminal.prompt('go until you finish');
  await terminal.until(() => box.read('../began') !== undefined);
  await terminal.sees('▶ autonomous', 'side');
  await pause(terminal);
  await terminal.sees('‖ paused', 'side');
  if (written) box.write({ '../go': '' });
  await terminal.sees('○ idle', 'side');
  await sleep(1500);
  expect([box.read('a.txt'), box.read('second')]).toEqual([written, undefined]);
  terminal.send(KEYS.f3);
  await terminal.sees('Nothing is left to do.');
  expect(subjects(box)).toEqual(['make-a.']);
});

test('a model that never finishes trips the breaker, and a draft is never sent or lost', async () => {
  const box = await queued([task('a')], { 'make-a.': [] });
  const terminal = await box.start();
  terminal.send('half a thought');
  await terminal.sees('half a thought');
  await box.wogi(['resume']);
  await terminal.sees('waits for your draft', 'side');
  expect([box.model.requests, terminal.pane]).toEqual([[], expect.stringContaining('half a thought')]);
  terminal.send('\x15');
  await terminal.sees('stopped 3 times in a row');
  expect(summaries(box)[0].exitCode).toBe(4);
});

test('a rate limit is waited out with the time on screen, and a failed sign-in ends the run', async () => {
  const box = await queued([task('a')], { 'make-a.': [{ status: 429 }], 'Go on. a': [{ status: 401 }] });
  await box.wogi(['resume']);
  const terminal = await box.start(BYPASS, { env: { CLAUDE_CODE_MAX_RETRIES: '0' } });
  await terminal.sees(/waits out a usage or rate limit until \d\d:\d\d/, 'side');
  await terminal.sees('The sign-in failed');
  expect(summaries(box)[0].exitCode).toBe(1);
});

test('a failed sign-in ends the run while claude is still trying again', async () => {
  const box = await queued([task('a')], { 'make-a.': [{ status: 401 }] });
  const terminal = await box.start();
  terminal.send(KEYS.f3);
  await terminal.sees('The sign-in failed: the API answers 401');
  expect(summaries(box)[0].exitCode).toBe(1);
});

test('a crash in mid-run loses nothing', async () => {
  const box = await queued([task('a')], { 'make-a.': [write('early'), WAIT], 'Go on. a': [DONE] });
  const terminal = await box.start();
  terminal.send(KEYS.f3);
  await terminal.until(() => box.read('../began') !== undefined);
  process.kill(runningSessions(box.located)[0].claudePid, 'SIGKILL');
  await terminal.sees('Nothing is left to do.');
  expect(box.sh('git show HEAD:early.txt')).toBe('early');
});

test('wogi types nothing into a menu that the person has open', async () => {
  const box = await queued([task('a'), task('b')], { 'make-a.': [WAIT, DONE, { say: 'Finished a.' }] });
  const terminal = await box.start();
  terminal.send(KEYS.f3);
  await terminal.until(() => box.read('../began') !== undefined);
  await terminal.prompt('/model');
  await terminal.sees('Select model');
  terminal.send(KEYS.down);
  box.write({ '../go': '' });
  await terminal.until(() => subjects(box).length === 1);
  await sleep(3000);
  expect([terminal.text.includes('Select model'), box.read('../.claude/settings.json').includes('model')]).toEqual([
    true,
    false,
  ]);
  terminal.send(KEYS.escape);
  await terminal.sees('Nothing is left to do.');
});

test('inside tmux, where claude marks no frames, a run starts after the trust dialog', async () => {
  const box = await queued([task('a')]);
  box.write({ '../.claude.json': { hasCompletedOnboarding: true } });
  const terminal = await box.start([...BYPASS, '--accept', 'trust'], {
    env: { TMUX: `${box.root}/none,1,0`, TERM_PROGRAM: 'tmux' },
  });
  terminal.send(KEYS.f3);
  await terminal.sees('Nothing is left to do.');
  expect(subjects(box)).toEqual(['make-a.']);
});
