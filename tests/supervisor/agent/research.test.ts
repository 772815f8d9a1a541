import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { PlayedSession, repositoryWith } from '../../support/played-session.js';
import { readCases } from '../../support/repo.js';

const FILES = {
  'README.md': 'A shop, with a wishList to come.\n',
  'CLAUDE.md': 'Be brief.\n',
  '.env': 'API_TOKEN=1\n',
  'src/cart.js':
    "// As in oldShop.\nexport function cartTotal(items) {\n  return items.map(parseFloat, 'GitHub');\n}\n",
  'src/app.js': "import { cartTotal } from './cart.js';\nexport class Basket {}\nexport const double = (n) => n * 2;\n",
  'src/tax/rates.py': 'def vat_rate():\n    return 20\n',
};

async function open({ config, tasks = [] } = {}) {
  const session = await PlayedSession.open(await repositoryWith(tasks, { files: FILES, config }));
  const { box, parts } = session;

  return Object.assign(session, {
    /** Returns what the agent hears with the prompt. */
    async say(prompt) {
      parts.typed.submitted(prompt);
      parts.autopilot.submitted([prompt]);
      return (await session.hook('UserPromptSubmit', { prompt })).hookSpecificOutput?.additionalContext ?? '';
    },
    /** Returns why the answer is sent back, if it is. */
    stop: async () => (await session.hook('Stop')).reason,
    async ask(prompt) {
      await session.say(prompt);
      return session.stop();
    },
    read: (name) => session.call('Read', { file_path: box.path(name) }),
    bash: (command) => session.call('Bash', { command }),
    async play(tool_name, tool_input, outcome, fields) {
      const call = { tool_name, tool_input, tool_use_id: `call-${++session.calls}`, ...fields };
      await session.hook('PreToolUse', call);
      await session.hook(outcome, call);
    },
    begin: (source, id = 'played') => session.hook('SessionStart', { source, session_id: id }),
  });
}

describe('with nothing read', () => {
  test.each([
    ['what does src/cart.js do?', 'src/cart.js'],
    ['is cart.js slower than app.js?', 'src/cart.js and src/app.js'],
    ['what does the README promise?', 'README.md'],
    ['what is in src/tax?', 'src/tax/rates.py'],
    ['what does cartTotal return?', 'src/cart.js or search for cartTotal'],
    ['is vat_rate right?', 'src/tax/rates.py or search for vat_rate'],
    ['what is double() for?', 'src/app.js or search for double'],
    ['is `double` needed?', 'src/app.js or search for double'],
    ['what is the purpose of Basket?', 'src/app.js or search for Basket'],
    ['why parseFloat?', 'src/cart.js or search for parseFloat'],
    ['¿qué devuelve cartTotal?', 'src/cart.js or search for cartTotal'],
    ['cart.jsは何をしますか？', 'src/cart.js'],
    ['why is the cart empty?', 'the code that the question is about'],
  ])('"%s" has the agent read %s', async (question, wanted) => {
    const session = await open();
    expect(await session.say(question)).toBe(`wogi: Read ${wanted} before you answer.`);
    expect(await session.stop()).toContain(`Read ${wanted}, then answer again`);
  });

  test.each([
    'what does missing.js do?',
    'what was oldShop?',
    'when is wishList coming?',
    'is GitHub down?',
    'what is the difference between parseFloat and parseInt?',
    'is src/cart.js committed?',
    'what does CLAUDE.md ask for?',
    'is API_TOKEN in .env?',
    'what does @src/cart.js do?',
    'quick: what does cartTotal return?',
  ])('"%s" needs no read', async (question) => {
    const session = await open();
    expect(await session.say(question)).toBe('');
    expect(await session.stop()).toBeUndefined();
  });

  test('everyday prompts are sent back only if they are about the code, even if routed as questions', async () => {
    const session = await open();
    const rows = readCases('everyday-prompts.jsonl').filter((row) => 'research' in row || row.mayEdit);
    const misjudged = [];
    for (const { prompt, research = false } of rows) {
      await session.say(prompt);
      await session.tool('route', { as: 'question' });
      if (Boolean(await session.stop()) !== research) misjudged.push(prompt);
    }
    expect(misjudged).toEqual([]);
  });
});

test.each([
  ['a read of the file that defines it', (session) => session.read('src/cart.js'), true],
  ['a read of a file that uses it', (session) => session.read('src/app.js'), true],
  ['a search for it', (session) => session.call('Grep', { pattern: 'cartTotal' }), true],
  ['a search in the shell', (session) => session.bash('grep -rni carttotal src'), true],
  [
    'a command that also failed',
    (session) => session.play('Bash', { command: 'cat src/cart.js missing.js' }, 'PostToolUseFailure'),
    true,
  ],
  [
    "a subagent's read",
    (session) => session.play('Bash', { command: 'cat src/cart.js' }, 'PostToolUse', { agent_id: 'a' }),
    true,
  ],
  ['a run of its file', (session) => session.bash('ls src/cart.js && node src/cart.js'), false],
  ['a run and a read', (session) => session.bash('node src/cart.js; cat src/cart.js'), true],
  ['a read of another file', (session) => session.read('src/tax/rates.py'), false],
  ['a search for something else', (session) => session.call('Grep', { pattern: 'vat' }), false],
  ['a failed Read', (session) => session.play('Read', { file_path: 'src/cart.js' }, 'PostToolUseFailure'), false],
])('a question about a symbol, after %s', async (_name, act, isEnough) => {
  const session = await open();
  await session.say('what does cartTotal return?');
  await act(session);
  expect((await session.stop()) === undefined).toBe(isEnough);
});

test('reads last across turns, and a named file still needs its own', async () => {
  const session = await open();
  await session.say('what does cart.js do?');
  await session.read('src/cart.js');
  for (const prompt of ['thanks', 'ok', 'where is the retry limit set?', 'is cartTotal fast?'])
    expect(await session.ask(prompt)).toBeUndefined();
  expect(await session.ask('and rates.py?')).toContain('Read src/tax/rates.py');
});

test('a file that was written, or attached to an earlier prompt, is known', async () => {
  const session = await open();
  await session.say('add a coupon like @src/tax/rates.py.');
  await session.tool('task_start', { title: 'Add a coupon', type: 'feature', level: 'L3' });
  await session.write('src/coupon.js', 'export const couponCode = 1;\n');
  expect(await session.ask('is couponCode used by rates.py?')).toBeUndefined();
});

test('a file that git does not track yet is found', async () => {
  const session = await open();
  writeFileSync(session.box.path('src/new.js'), 'export const newThing = 1;\n');
  expect(await session.ask('what is newThing?')).toContain('Read src/new.js');
});

test.each([
  ['compact', true],
  ['clear', true],
  ['resume', false],
])('after SessionStart for %s, a file is to be read again: %s', async (source, isDue) => {
  const session = await open();
  await session.say('what does cart.js do?');
  await session.read('src/cart.js');
  await session.begin(source);
  expect(await session.stop()).toBeUndefined();
  expect((await session.ask('is cart.js fast?')) !== undefined).toBe(isDue);
});

test('a conversation that wogi has not seen is reminded, and not sent back until it is compacted', async () => {
  const session = await open();
  await session.begin('resume');
  expect(await session.say('what does cart.js do?')).toContain('unless you have already');
  expect(await session.stop()).toBeUndefined();
  await session.begin('compact');
  expect(await session.ask('what does cart.js do?')).toContain('Read src/cart.js');
});

test('an agent that waits for its subagent is not sent back', async () => {
  const session = await open();
  await session.say('what does cart.js do?');
  await session.hook('SubagentStart', { agent_id: 'a' });
  expect(await session.stop()).toBeUndefined();
  await session.hook('SubagentStop', { agent_id: 'a' });
  expect(await session.stop()).toContain('Read src/cart.js');
});

test('a look-up that takes too long demands nothing', async () => {
  const session = await open();
  const { clock } = session;
  const after = clock.after.bind(clock);
  clock.after = (_ms, act) => after(0, act);
  expect(await session.ask('what does cartTotal return?')).toBeUndefined();
});

test('requiredEvidence counts the reads of this turn and the one before', async () => {
  const session = await open({ config: { researchRequiredGate: { requiredEvidence: 2 } } });
  await session.say('what does cart.js do?');
  await session.read('src/cart.js');
  expect(await session.stop()).toContain('1 more file');
  await session.read('src/app.js');
  expect(await session.stop()).toBeUndefined();
  expect(await session.ask('is cart.js fast?')).toBeUndefined();
  expect(await session.ask('is cart.js short?')).toContain('2 more files');
});

test.each([
  [{}, ''],
  [{ minEvidence: 2 }, expect.stringContaining('2 more files')],
])('a spec after one read before its task, with %j', async (researchEvidenceGate, answer) => {
  const session = await open({ config: { researchEvidenceGate } });
  await session.say('what does cart.js do?');
  await session.read('src/cart.js');
  await session.say('round the total');
  await session.tool('task_start', { title: 'Round the total', type: 'feature', level: 'L2' });
  expect(await session.call('mcp__wogi__spec_submit', {})).toEqual(answer);
});

describe('"Stop." with an order', () => {
  const ORDER = 'Stop. Put the total in app.js instead.';

  test('is routed like any request when no run is going', async () => {
    const session = await open();
    expect(await session.say(ORDER)).toContain('Route this prompt');
    await session.tool('task_start', { title: 'Move the total', type: 'refactor', level: 'L3' });
    await session.write('src/app.js', 'moved\n');
    expect(session.box.read('src/app.js')).toBe('moved\n');
  });

  test.each([
    [ORDER, true],
    ['Stop.', false],
  ])('"%s" pauses a run, and lets the agent edit: %s', async (prompt, mayEdit) => {
    const session = await open({ tasks: [{ id: 'wf-1', title: 'Round the total', level: 'L3' }] });
    await session.tool('task_start', { id: 'wf-1' });
    await session.parts.autopilot.resume('key');
    await session.say(prompt);
    await session.tool('route', { as: 'follow-up' });
    await session.write('src/app.js', 'moved\n');

    expect(session.parts.bus.state.run.state).toBe('paused');
    expect(session.box.read('src/app.js') === 'moved\n').toBe(mayEdit);
  });
});
