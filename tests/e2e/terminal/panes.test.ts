import { expect, test } from 'vitest';
import { BYPASS, bash, call, finding, REVIEW, review } from '../../support/sandbox.js';
import { latch, served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const create = (subject) => ({ tool: 'TaskCreate', input: { subject, description: subject } });
const update = (taskId, status) => ({ tool: 'TaskUpdate', input: { taskId, status } });

test('the panes follow a turn: activity, todos, and the phase in the project', async () => {
  const box = await served({
    go: [
      { calls: ['Plan', 'Build', 'Ship'].map(create) },
      {
        calls: [
          update('1', 'completed'),
          update('2', 'in_progress'),
          update('3', 'in_progress'),
          update('9', 'completed'),
        ],
      },
      bash('until [ -e done ]; do sleep 0.1; done'),
      { say: 'All over.' },
    ],
  });
  const terminal = await box.start();
  await terminal.sees(/Phase guard ○ idle .*Nothing blocked so far\. Todos None yet/, 'side');
  expect(terminal.footer).toMatch(/F1 help +F2 grant/);

  await terminal.prompt('go');
  await terminal.sees(/● working Bash until.*Todos 1\/3 ✓ Plan ▸ Build ▸ Ship/, 'side');
  expect(box.heard).toContain('select:TaskCreate,TaskUpdate');
  box.write({
    done: '',
    '.workflow/state/workflow-phase.json': { phase: 'coding', taskId: 'wf-1' },
    '.workflow/state/ready.json': { inProgress: [{ id: 'wf-1', title: 'Add coupons' }] },
  });
  await terminal.sees(/○ idle phase coding task wf-1 Add coupons/, 'side');
  box.write({ '.workflow/state/workflow-phase.json': '{"phase": "valid' });
  await terminal.sees(/phase coding .*not valid JSON/, 'side');

  const [status] = (await box.json(['status'])).sessions;
  expect(status).toMatchObject({
    activity: { state: 'idle' },
    gates: { state: 'on' },
    todos: [{ status: 'completed' }, {}, {}],
  });
  await terminal.prompt('/clear');
  await terminal.sees('None yet', 'side');
});

test("TodoWrite feeds the pane too, and a subagent's list and calls are its own", async () => {
  const todos = (...names) =>
    call('TodoWrite', { todos: names.map((content) => ({ content, status: 'pending', activeForm: content })) });
  const hold = latch();
  const box = await served(
    {
      SUBTASK: [todos('Inner'), bash(`rm ${REVIEW}`), { ...hold, say: 'Sub done.' }],
      go: [
        todos('Outer one', 'Outer two'),
        call('Agent', {
          description: 'd',
          prompt: 'SUBTASK',
          subagent_type: 'general-purpose',
          run_in_background: false,
        }),
        { say: 'All over.' },
      ],
    },
    { files: { [REVIEW]: review(finding('F1')) } },
  );
  const terminal = await box.start(BYPASS, { env: { CLAUDE_CODE_ENABLE_TASKS: '0' } });
  await terminal.prompt('go');
  await terminal.sees(/↳ general-purpose.*deferral blocked.*0\/2 ○ Outer one ○ Outer two ↳ 0\/1/, 'side');
  hold.open();
  await terminal.sees(/○ idle Gates.*Outer two ?$/, 'side');
  expect(box.read(REVIEW)).toBeDefined();
});

test('the Todos pane says so when the environment turns the tools off', async () => {
  const terminal = await (await served()).start(BYPASS, { env: { CLAUDE_CODE_ENABLE_TODO_TOOLS: '0' }, cols: 160 });
  await terminal.sees('CLAUDE_CODE_ENABLE_TODO_TOOLS=0 turns the todo tools off', 'side');
});

test("a pass leaves claude's permission prompt up, and the pane says that it waits", async () => {
  const box = await served({ go: [bash('touch made'), { say: 'All over.' }] });
  const terminal = await box.start(['--permission-mode', 'manual', '--accept', 'trust,bypass,mcp,imports,api-key']);
  await terminal.prompt('go');
  await terminal.sees('Do you want to proceed?');
  await terminal.sees('waiting for you approve Bash', 'side');
  // What the person does while it waits is not the call's doing.
  box.write({ mine: '' });
  await new Promise((resolve) => setTimeout(resolve, 2000));
  expect(box.read('made')).toBeUndefined();
  terminal.send(KEYS.enter);
  await terminal.sees('All over.');
  await terminal.until(async () => (await box.json(['checkpoints']))[0]?.running === false);
  expect((await box.json(['checkpoints']))[0].changes).toEqual([{ path: 'made', change: 'added' }]);
});

test('what the person writes while a call waits for permission is saved before it runs', async () => {
  const box = await served({ go: [bash('rm notes.txt'), { say: 'All over.' }] }, { files: { 'notes.txt': 'old' } });
  const terminal = await box.start(['--permission-mode', 'manual']);
  await terminal.prompt('go');
  await terminal.sees('Do you want to proceed?');
  box.write({ 'notes.txt': 'new' });
  await new Promise((resolve) => setTimeout(resolve, 3000));
  terminal.send(KEYS.enter);
  await terminal.sees('All over.');
  await terminal.until(async () => (await box.wogi(['undo', '--yes'])).exitCode === 0);
  expect(box.read('notes.txt')).toBe('new');
});

test('a resumed conversation brings its todos back', async () => {
  const box = await served({ go: [{ calls: [create('Plan')] }, { say: 'All over.' }] });
  const first = await box.start();
  await first.prompt('go');
  await first.sees('○ idle Gates on Nothing blocked so far. Todos 0/1', 'side');
  first.send(`${KEYS.prefix}q`);
  expect(await first.exited).toBe(0);
  const [, ...args] = first.rows.findLast(Boolean).split(' ');
  await (await box.start([...BYPASS, ...args])).sees('0/1 ○ Plan', 'side');
});

test('without colour, nothing is coloured and all is still there', async () => {
  const terminal = await (await served()).start(BYPASS, { env: { NO_COLOR: '1' } });
  expect(terminal.raw).not.toMatch(/\x1b\[0(;\d+)*;(3\d|9\d)[;m]/);
  expect(terminal.side).toMatch(/Phase guard ○ idle Gates on/);
});

test('the demo shows todos, a block and a grant by key, and leaves nothing behind', async () => {
  const box = await served();
  const terminal = box.open(['demo'], { env: { ANTHROPIC_API_KEY: 'must-not-be-used' } });
  await terminal.sees(/deferral blocked.*Todos 1\/3/, 'side');
  terminal.send(KEYS.f2);
  await terminal.sees('[x] F2');
  terminal.send(KEYS.enter);
  await terminal.sees(/may defer F2.*Todos 3\/3/, 'side');
  await terminal.sees(/○ idle .*phase idle .*✓ tests/, 'side');
  terminal.send(`${KEYS.prefix}q`);
  await terminal.exited;
  expect(terminal.text).toContain('That was the tour');
  expect(box.sh('ls "$TMPDIR"; ls -A')).toBe('');
  expect(box.model.requests).toEqual([]);
});
