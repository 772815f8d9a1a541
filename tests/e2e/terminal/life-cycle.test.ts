import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isAlive } from '../../../supervisor/platform/processes.js';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { WOGI } from '../../support/repo.js';
import { BYPASS, bash, finding, REVIEW, review } from '../../support/sandbox.js';
import { latch, served } from '../../support/test-sandbox.js';
import { KEYS, until } from '../../support/virtual-terminal.js';

const COMMAND = `node ${WOGI} ${BYPASS.join(' ')}`;
const stateOf = (box, pid) => box.sh(`ps -o stat= -p ${pid}`)[0];

function expectRestored(terminal) {
  const { modes, buffer } = terminal.grid.terminal;
  expect([
    buffer.active.type,
    modes.mouseTrackingMode,
    modes.sendFocusMode,
    modes.wraparoundMode,
    terminal.grid.cursor.isVisible,
  ]).toEqual(['normal', 'none', false, true, true]);
}

describe.each(['default', 'fullscreen'])('with the %s renderer', (renderer) => {
  test("claude's exit is wogi's, and the last lines say how to resume", async () => {
    const terminal = await (await served({}, { renderer })).start();
    await terminal.prompt('hello');
    await terminal.sees('Done.');
    await terminal.prompt('/exit');
    expect(await terminal.exited).toBe(0);
    expectRestored(terminal);
    expect(terminal.text.trim()).toMatch(/Resume this conversation with:\nwogi --resume [\da-f-]{36}$/);
    expect(terminal.text).not.toMatch(/claude --resume|Todos/);
    expect(terminal.text.includes('Done.')).toBe(renderer === 'default');
  });

  test('Ctrl+Z stops both, and fg brings both back with nothing repeated', async () => {
    const box = await served(
      { hello: [{ say: Array.from({ length: 50 }, (_, n) => `- item number ${n}.`).join('\n') }] },
      { renderer },
    );
    const terminal = box.terminal('bash', ['--norc', '-i'], { env: { PS1: 'shell> ' } });
    terminal.send(`${COMMAND}\r`);
    await terminal.ready();
    await terminal.prompt('hello');
    await terminal.sees(/number.49[\s\S]*done/);
    const [{ pid, claudePid }] = runningSessions(box.located);
    terminal.send('\x1a');
    await terminal.sees(/Stopped[\s\S]*shell>/);
    expectRestored(terminal);
    expect([stateOf(box, pid), stateOf(box, claudePid)]).toEqual(['T', 'T']);
    terminal.resize(110, 30);
    terminal.send('fg\r');
    await terminal.sees('Gates on', 'side');
    await sleep(500);
    await terminal.prompt('again');
    await terminal.sees('Done.');
    expect(terminal.border).toBe(79);
    await terminal.prompt('/exit');
    await terminal.sees('wogi --resume');
    if (renderer === 'default')
      expect(
        terminal.grid
          .rows(1000)
          .join('\n')
          .match(/number.\d+/g),
      ).toHaveLength(50);
  });
});

test.each(['SIGTERM', 'SIGHUP', 'SIGKILL'])(
  'after %s in mid-call, the terminal is as it was, claude is gone, and the call can be undone',
  async (signal) => {
    const box = await served(
      { go: [bash('rm notes.txt; sleep 20; touch late')] },
      { renderer: 'fullscreen', files: { 'notes.txt': 'mine' } },
    );
    const terminal = box.terminal('sh', ['-c', `stty -g; ${COMMAND}; sleep 1; stty -g; echo over; sleep 60`]);
    await terminal.ready();
    await terminal.prompt('go');
    await terminal.until(() => box.read('notes.txt') === undefined);
    const [{ pid, claudePid, socket }] = runningSessions(box.located);
    process.kill(pid, signal);
    await terminal.sees(/^over$/m);
    await terminal.until(() => !isAlive(claudePid));
    expectRestored(terminal);
    const modes = terminal.text.match(/^[\da-f]+:[\da-f:]+/gm);
    expect(modes).toEqual([modes[0], modes[0]]);
    expect(box.sh(`test -e ${socket} || echo gone`)).toBe('gone');
    await box.wogi(['undo', '--yes']);
    expect(box.read('notes.txt')).toBe('mine');
  },
);

test('a call that wogi is killed before answering does not run', async () => {
  const hold = latch();
  const box = await served({ go: [{ ...hold, ...bash('touch ran') }] });
  const run = box.wogi(['-p', 'go', ...BYPASS]);
  await until(() => box.model.requests.length > 0);
  const [{ pid, claudePid }] = runningSessions(box.located);
  process.kill(pid, 'SIGSTOP');
  hold.open();
  await sleep(1500);
  process.kill(pid, 'SIGKILL');
  await run;
  await until(() => !isAlive(claudePid));
  expect(box.read('ran')).toBeUndefined();
});

test('when claude is killed and restarts are off, wogi ends with its signal and says how to resume', async () => {
  const box = await served({}, { renderer: 'fullscreen' });
  const terminal = await box.start([...BYPASS, '--no-wogi-restart']);
  await terminal.prompt('hello');
  await terminal.sees('Done.');
  process.kill(runningSessions(box.located)[0].claudePid, 'SIGKILL');
  expect(await terminal.exited).toBe(137);
  expectRestored(terminal);
  expect(terminal.text).toContain('wogi --resume');
});

test("claude's own complaint about a flag stays on the screen", async () => {
  const terminal = (await served()).open(['--permission-mode', 'nonsense']);
  expect(await terminal.exited).toBe(1);
  expect(terminal.text).toMatch(/nonsense/);
});

test('text piped in reaches claude, and the keys still work', async () => {
  const box = await served({ 'piped words': [{ say: 'Read it.' }] });
  const terminal = box.terminal('sh', ['-c', `echo piped words | ${COMMAND}`]);
  await terminal.sees('Read it.');
  terminal.send(KEYS.f1);
  await terminal.sees('wogi help');
});

test.each([
  [['--plain'], {}],
  [[], { TERM: 'dumb' }],
  [['--ax-screen-reader'], {}],
])('with %j and %j there are no panes, and the gates hold', async (args, env) => {
  const box = await served(
    { attempt: [bash(`rm ${REVIEW}`), { say: 'Tried.' }], 'defer F1': [bash(`rm ${REVIEW}`), { say: 'Again.' }] },
    { files: { [REVIEW]: review(finding('F1')) } },
  );
  const terminal = box.open([...args, ...BYPASS, 'attempt'], { env });
  await terminal.sees('Tried.');
  expect(box.read(REVIEW)).toBeDefined();
  terminal.send('defer F1');
  await sleep(500);
  terminal.send('\r');
  await terminal.sees('Again.');
  expect(box.read(REVIEW)).toBeUndefined();
  expect(terminal.raw).not.toMatch(/Todos|\x1b\[\?1049h|\x1b\[\?1000h/);
});

test('inside tmux, the panes, the keys and the history work', async () => {
  const box = await served({ hello: [{ say: 'Hi from the model.' }] });
  const socket = `${box.root}/tmux`;
  const terminal = box.terminal('tmux', [
    '-u',
    '-S',
    socket,
    '-f',
    '/dev/null',
    'new',
    COMMAND,
    ';',
    'set',
    'status',
    'off',
    ';',
    'set',
    'destroy-unattached',
    'on',
  ]);
  await terminal.ready();
  await terminal.prompt('hello');
  await terminal.sees('Hi from the model.', 'pane');
  await terminal.sees(/○ idle.*Gates on/, 'side');
  terminal.send(KEYS.f1);
  await terminal.sees('wogi help');
  terminal.send(`${KEYS.prefix}q`);
  await terminal.exited;
  expect(terminal.text).toContain('[exited]');
});

test('after claude moves the conversation to its daemon, the last lines name that conversation, and following them resumes it', async () => {
  const box = await served({ second: [{ say: 'Second reply.' }] });
  onTestFinished(() => box.wogi(['daemon', 'stop', '--any']));
  const terminal = await box.start();
  await terminal.prompt('first');
  await terminal.sees(/Done\.[\s\S]*done/);
  terminal.send('\x1b[D');
  await sleep(5000);
  terminal.send(KEYS.escape);
  await sleep(1500);
  await terminal.prompt('second');
  await terminal.sees(/Second reply\.[\s\S]*done/, 'pane');
  await terminal.sees('○ idle', 'side');
  terminal.send(`${KEYS.prefix}q`);
  await terminal.until(() => terminal.exitCode !== undefined);
  const [, stop, resume] = /wogi (stop \S+); wogi (--resume \S+)/.exec(terminal.text);

  // The session is slow to end, as on a busy machine.
  const [{ pid }] = await box.json(['agents']);
  process.kill(pid, 'SIGSTOP');
  const continued = sleep(2000).then(() => process.kill(pid, 'SIGCONT'));
  onTestFinished(() => continued);
  expect((await box.wogi(stop.split(' '))).exitCode).toBe(0);
  expect(isAlive(pid)).toBe(false);
  await (await box.start([...BYPASS, ...resume.split(' ')])).sees('Second reply.');
});
