import { expect, test } from 'vitest';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { DONE, task, withQueue, wogi, write } from '../../support/queue.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const claudePid = (box) => runningSessions(box.located)[0].claudePid;
const TODOS = [
  call('ToolSearch', { query: 'select:TaskCreate' }),
  call('TaskCreate', { subject: 'Mop the hall', description: 'Mop' }),
];

async function restarted(box, terminal, cause) {
  const before = claudePid(box);
  await cause(before);
  await terminal.until(() => claudePid(box) !== before);
  await terminal.sees(/○ idle.*Gates on/, 'side');
  await terminal.ready();
}

test('the key waits for the call and the draft, keeps the flags and the live mode, and hands over in guard mode', async () => {
  const box = await served({
    chores: [...TODOS, write('swept'), bash('touch ../began; until test -f ../go; do sleep 0.1; done; touch ../ended')],
  });
  const terminal = await box.start([...BYPASS, '--model', 'haiku', 'Do the chores']);
  await terminal.until(() => box.read('../began') !== undefined);
  await restarted(box, terminal, async () => {
    terminal.send('\x1b[Z');
    await terminal.until(() => !terminal.pane.includes('bypass permissions on'));
    terminal.send(`draft${KEYS.prefix}r`);
    await terminal.sees('waits for the running call', 'side');
    box.write({ '../go': '' });
    await terminal.sees('waits for your draft', 'side');
    terminal.send('\x15');
  });
  expect([box.read('../ended'), terminal.pane.includes('bypass permissions on')]).toEqual(['', false]);
  await terminal.prompt('where were we');
  await terminal.sees(/handoff.*reached.*Mop the hall/, 'side');
  const { model, messages } = box.model.requests.at(-1);
  expect([model, messages.filter(({ role }) => role === 'assistant')]).toEqual([expect.stringContaining('haiku'), []]);
  expect(box.heard).toMatch(
    /last prompts.*Do the chores.*Open todos.*Mop the hall.*Changed files.*swept\.txt.*wogi --resume [\da-f-]{36}/,
  );
});

test('crashes back off, up to WOGI_MAX_RESTARTS', async () => {
  const box = await served({}, { renderer: 'fullscreen' });
  const terminal = await box.start(BYPASS, { env: { WOGI_MAX_RESTARTS: '2' } });
  for (let crash = 0; crash < 2; crash++) await restarted(box, terminal, (pid) => process.kill(pid, 'SIGKILL'));
  process.kill(claudePid(box), 'SIGKILL');
  expect([await terminal.exited, terminal.text]).toEqual([137, expect.stringContaining('2 restarts in a row')]);
});

test.each(['/clear', '/compact'])('the handoff follows %s', async (command) => {
  const box = await withQueue(sandbox(), [task('a')], {
    'start a': [wogi('note', { kind: 'finding', text: 'Under the mat.' }), { say: 'Noted it.' }],
  });
  const terminal = await box.start([...BYPASS, 'start a']);
  await terminal.sees('Noted it.');
  await terminal.sees('○ idle', 'side');
  await terminal.prompt(command);
  await terminal.until(async () => (await box.wogi(['log'])).stdout.includes(`(${command.slice(1)})`));
  await terminal.sees('○ idle', 'side');
  await terminal.prompt('yes');
  await terminal.until(() => /wogi handoff.*Task a.*Make the change.*Under the mat/.test(box.heard));
  expect(box.heard.match(/Make the change, and only/g)).toHaveLength(1);
});

test.each([false, true])("at a task's end, with taskBoundaryReset.enabled %s", async (enabled) => {
  const config = { taskBoundaryReset: { enabled, autoPickupNextTask: true } };
  const box = await withQueue(sandbox(), [task('a'), task('b')], { 'start a': [write('a'), DONE] }, config);
  const terminal = await box.start([...BYPASS, 'start a']);
  if (enabled) await terminal.until(() => box.read('b.txt'));
  else await terminal.sees('The task is done. Ctrl+\\ r restarts', 'side');
  expect([
    box.read('.workflow/state/session-history.json')?.includes('task-boundary-restart') ?? false,
    box.sh('git log --format=%s'),
  ]).toEqual([enabled, 'start']);
});

test('/wogi-session-end leaves a handoff, and the next start briefs without taking the keyboard', async () => {
  const box = await served({
    chores: [...TODOS, { say: 'Listed.' }],
    'stopping for now': [{ say: 'The bucket leaks.' }],
    'attached a briefing': [{ say: 'Briefed.' }],
  });
  box.sh('git init -q');
  const first = await box.start([...BYPASS, 'Do the chores']);
  await first.sees('Listed.');
  await first.prompt('/wogi-session-end');
  await first.sees('Saved for the next start', 'side');
  await first.close();
  box.sh('sleep 1; git commit -q --allow-empty -m "Buy soap"');
  const second = await box.start();
  await second.sees(/Stopped.*The bucket leaks.*Commits since.*Buy soap.*Mop the hall/, 'side');
  await second.prompt('/wogi-morning');
  await second.sees('Briefed.');
  expect(box.heard).toMatch(/Closing words.*The bucket leaks/);
  expect(box.heard).toMatch(/Commits since.*Buy soap/);
});

test("WogiFlow's request for a restart is honoured", async () => {
  const hook = '.claude/scripts/hooks/entry/claude-code/stop.sh';
  const files = {
    [hook]: 'echo > "$WOGI_RESTART_FLAG"; kill -TERM "$WOGI_WRAPPER_PID"',
    '.claude/settings.json': { hooks: { Stop: [{ hooks: [{ type: 'command', command: `sh ${hook}` }] }] } },
  };
  const box = await served({}, { files });
  const terminal = await box.start();
  await restarted(box, terminal, () => terminal.prompt('hello'));
  await terminal.sees('WogiFlow asked for it', 'side');
});
