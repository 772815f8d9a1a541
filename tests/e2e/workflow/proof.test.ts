import { expect, test } from 'vitest';
import { SED_IN_PLACE } from '../../support/platform.js';
import { DONE, subjects, task, withQueue, wogi } from '../../support/queue.js';
import { WOGI } from '../../support/repo.js';
import { answer, runsOf, scriptReviewer } from '../../support/reviewers.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { SHOP, SUITE, TOTAL_TEST } from '../../support/shop.js';
import { sandbox } from '../../support/test-sandbox.js';

const FIX = bash(`${SED_IN_PLACE} 's/.slice(1)//' cart.js`);
const ADD_TEST = bash(`cat > test/total.js <<'END'\n${TOTAL_TEST['test/total.js']}END`);
const TOTALS = `node -e 'process.exit(require("./cart.js").total([1, 2]) - 3)'`;

async function shop(tasks, script, config = {}) {
  const settings = { scripts: { test: SUITE }, proof: 'tests', ...config };
  const box = await withQueue(sandbox({ files: SHOP }), tasks, script, settings);
  await box.wogi(['init', '--yes']);
  return box;
}

const verdict = (more = {}, grade = {}) => [
  answer({
    grades: [
      {
        criterion: 1,
        grade: 'pass',
        reason: 'Yes.',
        citations: [{ file: 'cart.js', line: 1 }],
        commandTestsIt: false,
        ...grade,
      },
    ],
    ...more,
  }),
];
const judged = (fields, steps) => shop([task('a', fields)], { 'make-a.': steps }, { reviewers: {} });

test("in a worker, the evaluator sees an L3 change with the person's words, the proof and the unnoticed hunks", async () => {
  const description = `${'It matters. '.repeat(300)}THE-LAST-WORDS`;
  const box = await judged({ description }, [FIX, bash('echo "exports.tax = 1;" >> cart.js'), ADD_TEST, DONE]);
  scriptReviewer(box, 'evaluator', verdict());
  const { exitCode, summary } = await box.headless([...BYPASS, '--workers', '1']);

  expect([exitCode, summary.completed[0].outcome]).toEqual([0, 'proved']);
  expect(JSON.stringify(runsOf(box, 'evaluator'))).toMatch(
    /THE-LAST-WORDS.*Fails without the change.*No test notices cart\.js:4/,
  );
});

test('what was asked for and is missing goes back to the author before anything is committed', async () => {
  const prompt = 'Mend the total, and round it';
  const start = wogi('task_start', { title: 'Mend the total', type: 'chore', level: 'L3' });
  const round = bash('echo "// Rounded." >> cart.js; git log --oneline | wc -l');
  const box = await shop([], { [prompt]: [start, FIX, ADD_TEST, DONE, round, DONE] }, { reviewers: {} });
  scriptReviewer(box, 'evaluator', verdict({ missing: ['Rounding'], faults: ['It crashes'] }));
  const { exitCode, summary } = await box.headless([...BYPASS, prompt]);

  expect(box.heard).toMatch(/Refused.*Asked for, and missing: Rounding.*"content":"1"/);
  expect(JSON.stringify(runsOf(box, 'evaluator')[0])).toContain(`The person's words\\n${prompt}`);
  expect([exitCode, summary.completed[0].unverified]).toEqual([
    3,
    ['Asked for, and missing: Rounding', 'The evaluator finds a fault: It crashes'],
  ]);
  expect(subjects(box)).toEqual(['Mend the total']);
});

test.each([
  ['refactor', 'behaviour', 'unverified'],
  ['feature', 'refactor', 'checked'],
  ['bugfix', 'chore', 'unverified'],
])("a person's %s with no test, which the evaluator calls %s, is %s", async (type, kind, outcome) => {
  const box = await judged({ type }, [FIX, DONE, DONE]);
  scriptReviewer(box, 'evaluator', verdict({ kind }));
  expect((await box.headless()).summary.completed[0].outcome).toBe(outcome);
});

test('the evaluator can vouch for a deleted test, and for a criterion that a test asserts', async () => {
  const box = await judged({ acceptanceCriteria: ['It adds all prices'] }, [
    FIX,
    ADD_TEST,
    bash('rm test/count.js'),
    DONE,
  ]);
  scriptReviewer(box, 'evaluator', verdict({ testChangesAskedFor: true }, { shownBy: 'totals' }));
  expect((await box.headless()).summary.completed).toMatchObject([
    { outcome: 'proved', flags: [expect.stringContaining('deleted the test test/count.js')] },
  ]);
});

test("wogi runs a criterion's command once claude's permissions have allowed it, and not before", async () => {
  const command = `${TOTALS} && touch ~/ran`;
  const box = await shop([task('a', { acceptanceCriteria: [{ text: 'It adds', command }] })]);
  const allowing = (...tools) => ({ args: ['--permission-mode', 'manual', '--allowedTools', ...tools] });
  const piped = bash(`${command} 2>&1 | tail -5`);

  const refused = await box.play([wogi('task_start', { id: 'a' }), FIX, piped, DONE], allowing('Bash(sed:*)', 'Edit'));
  expect([refused[3], box.read('../ran')]).toEqual([expect.stringContaining('Run exactly'), undefined]);
  expect((await box.play([wogi('route', { as: 'follow-up' }), piped, DONE], allowing('Bash')))[2]).toContain(
    'Outcome: proved',
  );
});

test('a type that the agent gives by command is its own, until a person sets one', async () => {
  const box = await shop([]);
  await box.play([wogi('route', { as: 'follow-up' }), bash(`node ${WOGI} task add Tidy --type chore`)]);
  const [{ id, agentType }] = await box.json(['task', 'list']);
  expect(agentType).toBe('chore');
  expect(await box.json(['task', 'edit', id, '--type', 'chore'])).not.toHaveProperty('agentType');
});
