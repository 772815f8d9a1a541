import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { draftOn, saysSuspended, showsStash } from '../../supervisor/claude/terminal/screen-text.js';
import { listenOnLoopback } from '../../supervisor/platform/sockets/listen.js';
import { CLAUDE } from '../support/repo.js';
import { BYPASS, bash, call, lastWords, PLAN_MODE, writesPlan } from '../support/sandbox.js';
import { served } from '../support/test-sandbox.js';

// These run the bare CLI, with no wogi. When a new version fails one, it shows which behaviour has changed.

const EVENTS = [
  'SessionStart',
  'UserPromptSubmit',
  'PreToolUse',
  'PostToolUse',
  'PostToolUseFailure',
  'PostToolBatch',
  'Stop',
  'Interrupt',
];
const decide = (permissionDecision) => ({
  hookSpecificOutput: { hookEventName: 'PreToolUse', permissionDecision, permissionDecisionReason: 'THE-REASON' },
});

async function listener(answer = () => ({}), hook = {}) {
  const heard = [];
  const server = await listenOnLoopback(
    createServer(async (request, response) => {
      const payload = JSON.parse(await text(request));
      heard.push({ ...payload, token: request.headers.authorization });
      const reply = payload.hook_event_name === 'PreToolUse' ? answer(response) : {};
      if (reply) response.end(JSON.stringify(reply));
    }),
  );
  onTestFinished(server.close);
  const hooks = Object.fromEntries(
    EVENTS.map((event) => [
      event,
      [
        {
          hooks: [
            {
              type: 'http',
              url: server.url,
              headers: { Authorization: 'Bearer t' },
              ...(event === 'PreToolUse' && hook),
            },
          ],
        },
      ],
    ]),
  );
  return {
    heard,
    hooks,
    events: () => heard.map((payload) => payload.hook_event_name),
    flag: (more = {}) => ['--settings', JSON.stringify({ hooks, ...more })],
  };
}

async function print(steps, args, options = {}) {
  const box = await served({ go: steps }, options);
  const result = await box.run(CLAUDE, ['-p', 'go', ...args], options);
  return { box, result, told: lastWords(box.model.requests.at(-1)) };
}

test('http hooks carry their header and see a call through, but not SessionStart', async () => {
  const { heard, events, flag } = await listener();
  await print([bash('true'), bash('exit 3')], [...flag(), ...BYPASS]);
  expect(events()).toEqual([
    'UserPromptSubmit',
    'PreToolUse',
    'PostToolUse',
    'PostToolBatch',
    'PreToolUse',
    'PostToolUseFailure',
    'PostToolBatch',
    'Stop',
  ]);
  expect(heard[2]).toMatchObject({
    token: 'Bearer t',
    tool_use_id: heard[1].tool_use_id,
    duration_ms: expect.any(Number),
    cwd: expect.any(String),
  });
});

test("an empty answer leaves claude's own permissions in force", async () => {
  const { flag, events } = await listener();
  const { box } = await print([bash('touch ran')], [...flag(), '--permission-mode', 'manual']);
  expect([box.read('ran'), events()]).toEqual([undefined, ['UserPromptSubmit', 'PreToolUse', 'PostToolBatch', 'Stop']]);
});

test.each(['deny', 'ask'])(
  'with -p, %s stops the call in bypass mode, and the model hears the reason',
  async (decision) => {
    const { flag } = await listener(() => decide(decision));
    const { box, told } = await print([bash('touch ran')], [...flag(), ...BYPASS]);
    expect([box.read('ran'), told]).toEqual([undefined, expect.stringContaining('THE-REASON')]);
  },
);

test.each([
  ['a 500', (response) => void response.writeHead(500).end()],
  ['a dropped connection', (response) => void response.destroy()],
  ['silence', () => undefined],
])('%s blocks the call only with onFailure', async (_fault, answer) => {
  const ran = async (hook) =>
    (
      await print([bash('touch ran')], [...(await listener(answer, { timeout: 1, ...hook })).flag(), ...BYPASS])
    ).box.read('ran');
  expect([await ran({ onFailure: 'block' }), await ran({})]).toEqual([undefined, '']);
});

test('the last --settings replaces the first, and a wrong key discards it all', async () => {
  const { flag, heard } = await listener();
  await print([], [...flag(), '--settings', '{}']);
  await print([], flag({ cleanupPeriodDays: 'soon' }));
  expect(heard).toEqual([]);
});

test.each([
  [['--bare'], {}, {}],
  [['--safe-mode'], {}, {}],
  [[], { CLAUDE_CODE_SIMPLE: '1' }, {}],
  [[], {}, { disableAllHooks: true }],
  [[], {}, { allowedHttpHookUrls: [] }],
])('%j, %j and a project setting of %j silence the hooks', async (args, env, settings) => {
  const { flag, heard } = await listener();
  const box = await served({}, { files: { '.claude/settings.json': settings } });
  const { stdout } = await box.run(CLAUDE, ['-p', 'go', ...flag(), ...args], { env });
  expect([stdout, heard]).toEqual(['Done.', []]);
});

test('the todo tools are there only when asked for', async () => {
  const offered = async (env) =>
    JSON.stringify((await print([], [], { env })).box.model.requests[0]).match(/TaskCreate|TodoWrite/)?.[0];
  expect([await offered({}), await offered({ CLAUDE_CODE_ENABLE_TODO_TOOLS: '1' })]).toEqual([undefined, 'TaskCreate']);
});

test("a subagent's calls and a background command are marked", async () => {
  const { flag, heard } = await listener();
  const box = await served({
    INNER: [bash('true')],
    go: [
      call('Agent', { description: 'd', prompt: 'INNER', run_in_background: false }),
      bash('sleep 1', { run_in_background: true }),
    ],
  });
  await box.run(CLAUDE, ['-p', 'go', ...flag(), ...BYPASS]);
  expect(heard.find(({ tool_input }) => tool_input?.command === 'true').agent_id).toEqual(expect.any(String));
  const { backgroundTaskId } = heard.find(({ tool_response }) => tool_response?.backgroundTaskId).tool_response;
  expect(heard.find(({ hook_event_name }) => hook_event_name === 'Stop').background_tasks).toMatchObject([
    { id: backgroundTaskId },
  ]);
});

test('in a PTY it reports its state, draws a prompt box, fires Interrupt for Esc, and waits after Ctrl+Z', async () => {
  const { flag, events } = await listener();
  const box = await served({ go: [bash('until test -e never; do sleep 1; done')] });
  const terminal = box.terminal(CLAUDE, [...flag(), ...BYPASS], { env: { CLAUDE_CODE_FORCE_SYNC_OUTPUT: '1' } });
  terminal.grid.terminal.parser.registerOscHandler(
    7501,
    (data) => (data === '?' && terminal.send('\x1b]7501;?\x07')) ?? true,
  );
  await terminal.ready();
  await terminal.sees(']7501;state=idle', 'raw');
  terminal.send('go');
  await terminal.until(() => draftOn(terminal.rows) === 'go');
  terminal.send('\r');
  await terminal.until(() => events().includes('PreToolUse') && terminal.raw.includes(']7501;state=working'));
  terminal.send('\x1b');
  await terminal.until(() => events().includes('Interrupt'));
  expect(events()).not.toContain('Stop');
  terminal.send('\x1a');
  await terminal.until(() => saysSuspended(terminal.rows));
  const before = terminal.raw.length;
  process.kill(terminal.child.pid, 'SIGCONT');
  await terminal.until(() => /\x1b\[\?2026h.*Claude/.test(terminal.raw.slice(before)));
});

test("Ctrl+S keeps a draft past the next prompt, and a Stop hook's systemMessage is for the person alone", async () => {
  const box = await served({ 'go on': [{ say: 'Woken.' }] });
  const Stop = [{ hooks: [{ type: 'command', command: `echo '{"systemMessage":"THE-VERDICT"}'` }] }];
  const terminal = box.terminal(CLAUDE, [...BYPASS, '--settings', JSON.stringify({ hooks: { Stop } })]);
  await terminal.ready();
  await terminal.prompt('hello');
  await terminal.sees('THE-VERDICT');

  terminal.send('a draft');
  await terminal.until(() => draftOn(terminal.rows) === 'a draft');
  terminal.send('\x13');
  await terminal.until(() => showsStash(terminal.rows));
  await terminal.prompt('go on');
  await terminal.sees('Woken.');
  await terminal.until(() => draftOn(terminal.rows) === 'a draft');
  expect(box.heard).not.toMatch(/THE-VERDICT|a draft/);
});

test('to approve a plan and clear the context sends neither PostToolUse nor a prompt', async () => {
  const steps = [{}, call('ExitPlanMode', {})];
  const box = await served({ 'make a plan': steps, 'Implement the following plan': [bash('ls'), { say: 'Built.' }] });
  steps[0].when = async () => Object.assign(steps[0], writesPlan(box, '# A plan\n'));
  const { heard, flag } = await listener();
  const terminal = box.terminal(CLAUDE, [...PLAN_MODE, ...flag({ showClearContextOnPlanAccept: true })]);
  await terminal.ready();
  await terminal.prompt('make a plan');
  await terminal.sees('1. Yes, clear context');
  await terminal.choose('Would you like to proceed?');
  await terminal.sees('Built.');

  const [asked, next] = heard.slice(heard.findIndex(({ tool_name }) => tool_name === 'ExitPlanMode'));
  expect(asked.tool_input.plan).toContain('A plan');
  expect([next.hook_event_name, next.tool_name]).toEqual(['PreToolUse', 'Bash']);
});
