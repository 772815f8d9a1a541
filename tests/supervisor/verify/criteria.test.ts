import { describe, expect, test } from 'vitest';
import { SED_IN_PLACE } from '../../support/platform.js';
import { PlayedSession } from '../../support/played-session.js';
import { subjects, task } from '../../support/queue.js';
import {
  CART,
  FIX,
  FIXED_CART,
  runAsAgent,
  SUITE,
  shopWith,
  startedInShop,
  TOTAL_TEST,
  testFile,
  writeAll,
} from '../../support/shop.js';

const TOTALS = `node -e 'process.exit(require("./cart.js").total([1, 2]) - 3)'`;
const COUNTS = `node -e 'process.exit(require("./cart.js").count([1]) - 1)'`;
const SANDBOX = { '.claude/settings.json': { sandbox: { enabled: true } } };

async function withCriterion(command, edits, { text = 'It adds all prices', ...options } = {}) {
  const started = await startedInShop({ acceptanceCriteria: [{ text, command }] }, options);
  await writeAll(started.session, edits);
  return { ...started, ran: () => started.box.commands.filter((each) => !each.command.startsWith(SUITE)) };
}

test.each(['', ' 2>&1', ' 2>&1 | tail -5', ' | grep -i error', '; echo $?'])(
  'a command that the agent runs with "%s" after it is proof, with no further request',
  async (ending) => {
    const { session, completion } = await withCriterion(TOTALS, FIX);
    await runAsAgent(session, TOTALS + ending);
    await session.done();
    expect(completion()).toMatchObject({ outcome: 'proved', proof: { shownBy: [`\`${TOTALS}\``] } });
  },
);

test('so is a command at the end of the call that makes the edit', async () => {
  const { session, completion } = await withCriterion(TOTALS, {});
  await runAsAgent(session, `${SED_IN_PLACE} 's/.slice(1)//' cart.js && ${TOTALS}`);
  await session.done();
  expect(completion()).toMatchObject({ outcome: 'proved', files: ['cart.js'] });
});

test('a filter does not hide a failure, whether the agent or the criterion has it', async () => {
  const command = 'node test/total.js | grep "not ok"';
  const { session } = await withCriterion(command, { 'cart.js': `${CART};`, ...TOTAL_TEST });
  await runAsAgent(session, command);
  expect(await session.done()).toContain('loopComplete: failed. `node test/total.js` failed');
});

test('wogi runs it in the same folder, with the same variables', async () => {
  const command = `node -e 'process.exit(require("../cart.js").total([1, 2]) - process.env.SUM)'`;
  const { box, session, completion, ran } = await withCriterion(command, FIX);
  await runAsAgent(session, `cd test && SUM=3 ${command} | tail`);
  await session.done();

  expect(completion().outcome).toBe('proved');
  expect(ran()[0]).toEqual({ command: `SUM=3 ${command}`, cwd: box.path('test') });
});

test.each([
  ['It adds all prices', undefined],
  ['Counting still works', 'proved'],
])('a command for "%s" that passes without the change too', async (text, outcome) => {
  const { session, completion } = await withCriterion(COUNTS, { ...FIX, ...TOTAL_TEST }, { text });
  await runAsAgent(session, COUNTS);
  await session.done();
  expect(completion()?.outcome).toBe(outcome);
  if (outcome) return;

  await session.done();
  expect(completion().unverified).toEqual([`${text} (its command passes without the change too)`]);
});

test('a new script that always passes is no proof, although the old code lacks it', async () => {
  const { session } = await withCriterion('node verify.js', { ...FIX, 'verify.js': 'process.exit(0);\n' });
  await runAsAgent(session, 'node verify.js');
  expect(await session.done()).toContain('Nothing shows the change');
});

describe("wogi is no way round claude's permissions", () => {
  test('it runs nothing that the agent has not run, or that was refused', async () => {
    const { box, session } = await withCriterion(TOTALS, FIX, { consents: false });
    await session.hook('PreToolUse', { tool_name: 'Bash', tool_input: { command: TOTALS }, tool_use_id: 'refused' });
    expect(await session.done()).toContain(`Run exactly \`${TOTALS}\``);
    expect(box.commands).toEqual([]);
  });

  test('a permission is for the code as it stood', async () => {
    const { session, ran } = await withCriterion(TOTALS, FIX);
    await runAsAgent(session, `${TOTALS} | tail`);
    await writeAll(session, { 'cart.js': `${FIXED_CART};` });
    expect(await session.done()).toContain('Run exactly');
    expect(ran()).toEqual([]);
  });

  test('a permission ends when the agent writes a script that git ignores', async () => {
    const files = { '.gitignore': 'tmp\n' };
    const { session, ran } = await withCriterion('node tmp/a.js', { ...FIX, 'tmp/a.js': '' }, { files });
    await runAsAgent(session, 'node tmp/a.js | tail');
    await writeAll(session, { 'tmp/a.js': 'console.log("never allowed");' });
    expect(await session.done()).toContain('Run exactly');
    expect(ran()).toEqual([]);
  });

  test('a permission is for that command, and not for a narrowed one', async () => {
    const { box, session } = await startedInShop({}, { consents: false });
    await writeAll(session, { ...FIX, ...TOTAL_TEST });
    await runAsAgent(session, SUITE);
    expect(await session.done()).toContain('Outcome: proved');
    expect(box.commands.map(({ command }) => command)).toEqual([SUITE, SUITE]);
  });

  test('what ran in the sandbox is not run outside it, and wogi says what it cannot tell', async () => {
    const { session, completion, ran } = await withCriterion(TOTALS, FIX, { files: SANDBOX, config: { scripts: {} } });
    await runAsAgent(session, `${TOTALS} | tail`);
    expect(await session.done()).toContain('with nothing piped after it');
    await runAsAgent(session, `${TOTALS} 2>&1`);
    await session.done();

    expect(completion().unverified).toEqual([expect.stringContaining("only inside claude's sandbox")]);
    expect(ran()).toEqual([]);
  });
});

describe('at landing, after other work has been merged', () => {
  /** The person commits `theirs` while the worker is at its first attempt. */
  async function overtaken({ fields, files, theirs, edits, command }) {
    const box = await shopWith([task('a', fields)], { files, config: { autonomy: { maxReworks: 0 } } });
    const answers = [];
    async function agent(session) {
      if (answers.length === 0) {
        await writeAll(session, edits);
        box.write(theirs);
        box.sh('git add -A && git commit -qm theirs');
      }
      if (command) await runAsAgent(session, command);
      answers.push(await session.done());
      if (session.parts.workflow.current.state) await session.done();
    }
    return { box, answers, summary: await (await PlayedSession.open(box, { agent, workers: 1 })).run() };
  }
  const OTHER = { 'other.js': '' };

  test("the agent's own command goes back to the agent, and that is not counted as a rework", async () => {
    const fields = { acceptanceCriteria: [{ text: 'It adds', command: TOTALS }] };
    const { box, answers, summary } = await overtaken({ fields, theirs: OTHER, edits: FIX, command: TOTALS });

    expect([summary.exitCode, answers.length, subjects(box)]).toEqual([0, 2, ['theirs', 'make-a.']]);
    expect(box.commands.filter(({ command, cwd }) => command === TOTALS && !cwd.includes('/copies/'))).toEqual([]);
  });

  test("the other work's tests are not taken for the task's proof", async () => {
    const fields = { acceptanceCriteria: [{ text: 'Counting still works', command: COUNTS }] };
    const edits = { 'cart.js': `${CART}exports.tax = 20;\n` };
    const { summary } = await overtaken({ fields, theirs: { ...FIX, ...TOTAL_TEST }, edits, command: COUNTS });
    expect(summary.completed).toMatchObject([{ outcome: 'unverified' }]);
  });

  test.each([
    [OTHER, 1],
    [{ 'test/theirs.js': testFile('theirs', 'cart.total([1, 2]), 2') }, 0],
  ])('a suite with an inherited failure is run again, and only a new one counts: case %#', async (theirs, landed) => {
    const files = { 'test/old.js': testFile('was red', '1, 2') };
    const { summary } = await overtaken({ files, theirs, edits: { ...FIX, ...TOTAL_TEST } });
    expect(summary.completed).toHaveLength(landed);
  });
});
