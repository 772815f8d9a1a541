import { expect, test } from 'vitest';
import { DONE, subjects, task, withQueue, wogi, write } from '../../support/queue.js';
import { answer, NO_REVIEWERS, scriptReviewer } from '../../support/reviewers.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const CONFIG = {
  gates: { 'research-evidence': 'off' },
  reviewers: { ...NO_REVIEWERS, security: false, architecture: false },
};
const project = (fields, config = {}, files = {}) =>
  withQueue(sandbox({ files }), [task('a', fields)], {}, { ...CONFIG, ...config });
const START = wogi('task_start', { id: 'a' });
const next = (record = {}) => wogi('phase_set', { phase: 'next', ...record });
const spec = (more = {}) => wogi('spec_submit', { summary: 'Write it.', files: ['a.txt'], criteria: [], ...more });

async function expectSteps(box, ...steps) {
  const told = await box.play(steps.map(([step]) => step));
  for (const [index, [, expected]] of steps.entries()) expect(told[index], `step ${index}`).toMatch(expected);
}

test('steps: an action, a question, a loop and an approval, each taken up by a fresh context', async () => {
  const box = await project({}, { defaultWorkflow: 'steps' });
  await expectSteps(
    box,
    [START, 'Phase: survey'],
    [write('a'), 'allows no edits'],
    [next(), "without this step's output"],
    [next({ output: 'One file.', decisions: ['Plain text'] }), 'a is in choose'],
    [DONE, "without the person's answer"],
  );
  await box.wogi(['answer', '1']);
  await expectSteps(
    box,
    [next(), /a is in improve[\s\S]*Only what was asked/],
    [write('a'), /^(?![\s\S]* gate)/],
    [next({ output: 'Written.' }), "without the person's approval"],
  );
  expect(box.heard).toContain('Decided in survey: Plain text');
  await box.wogi(['reject', 'Say it twice']);
  await expectSteps(box, [next(), "without this step's output"], [next({ output: 'Twice.' }), 'approval']);
  expect((await box.wogi(['approve'])).stdout).toContain('this round of improve');
  await expectSteps(box, [DONE, "cannot leave accept without the person's approval"]);
  await box.wogi(['approve']);
  await expectSteps(box, [DONE, 'a is done']);
});

test('forge: decisions lock, plan mode is denied, the tasks are native ones, and finishing them is not completing', async () => {
  const box = await project({ workflow: 'forge', level: 'L1' });
  const finish = (taskId) => call('TaskUpdate', { taskId, status: 'completed' });
  box.script['start a'] = [
    call('ToolSearch', { query: 'select:TaskUpdate,EnterPlanMode' }),
    call('EnterPlanMode', {}),
    next({ output: 'Nothing to reuse.' }),
    next({ decisions: ['Use lower case'] }),
    wogi('phase_set', { phase: 'discussing' }),
    next(),
    bash('mkdir -p .workflow/artifacts/a; echo One file > .workflow/artifacts/a/architecture.md'),
    next(),
    spec({ tasks: ['Write the file', 'Read it over'] }),
    write('a'),
    finish('1'),
    next(),
    finish('2'),
    { say: 'All tasks done.' },
  ];
  box.script['carry on'] = [next(), next(), next({ output: 'As decided.' }), DONE, { say: 'Complete.' }];
  const terminal = await box.start([...BYPASS, 'start a']);
  await terminal.sees('All tasks done.');
  await terminal.sees(/phase executing.*✓ Write the file ✓ Read it over/, 'side');
  expect(box.heard).toMatch(
    /plans in phases of its own.*discussing is locked.*without the file .*architecture\.md.*Locked decision in discussing: Use lower case.*#1 Write the file.*without the tasks "Read it over"/,
  );
  await terminal.prompt('carry on');
  await terminal.sees('Complete.');
  expect((await box.json(['task', 'show', 'a'])).status).toBe('done');
});

test.each([
  ['L3', 'executing, verifying'],
  ['L2', 'researching, discussing, planning, executing, verifying, auditing, refactoring'],
])("forge's tier for %s is %s", async (level, phases) => {
  await expectSteps(await project({ workflow: 'forge', level }), [START, `Phases: ${phases}\n`]);
});

const DESIGN = bash('mkdir -p .workflow/artifacts/a; echo One file > .workflow/artifacts/a/design.md');
const layers = [
  next({ output: 'No data.' }),
  write('a'),
  next({ output: 'Written.' }),
  next({ output: 'No interface.' }),
];

test('guardrail: two approvals, and a failed review goes back to implementing', async () => {
  const box = await project({ workflow: 'guardrail' }, { scripts: { security: 'true' } });
  await box.wogi(['init', '--yes']);
  const fault = { severity: 'high', file: 'a.txt', issue: 'It is too short', recommendation: 'Say more.' };
  scriptReviewer(box, 'logic', [answer({ findings: [fault] })], [answer({ findings: [] })]);
  await expectSteps(
    box,
    [START, 'designing'],
    [DESIGN, ''],
    [spec(), 'awaiting_design_approval'],
    [write('a'), 'allows no edits'],
  );
  await box.wogi(['approve']);
  await expectSteps(
    box,
    ...layers.map((step) => [step, '']),
    [next(), /stays in implementing_logic[\s\S]*It is too short/],
    [bash('echo more >> a.txt'), ''],
    [DONE, "cannot leave implementing_interface without this step's output"],
    [DONE, "cannot leave awaiting_impl_approval without the person's approval"],
    [write('a'), 'allows no edits'],
  );
  expect((await box.wogi(['approve'])).stdout).toContain('Approved the work');
  await expectSteps(box, [DONE, 'a is done']);
});

test('an automatic guardrail skips the person and not the checks; at the cap the person decides', async () => {
  const config = { scripts: { security: 'echo leak; false' }, reviewers: { ...CONFIG.reviewers, logic: false } };
  const box = await project({ workflow: 'guardrail', automatic: true }, config);
  await box.wogi(['init', '--yes']);
  const again = [next({ output: 'Again.' }), DONE];
  Object.assign(box.script, {
    'make-a.': [DESIGN, spec(), ...layers, DONE, ...again, ...again],
    'Go on. a': [...again, { say: 'Over.' }],
  });
  const { exitCode, summary } = await box.headless();
  expect([exitCode, summary.skippedTasks[0].reason]).toEqual([
    3,
    expect.stringContaining('wogi workflow retry|skip|back|abort a'),
  ]);
  const terminal = await box.start();
  terminal.send(KEYS.f4);
  await terminal.sees(/security_review of[\s\S]*leak[\s\S]*r retry · s skip · b back · a abort/);
  terminal.send(`s${KEYS.f3}`);
  await terminal.sees("skipped security_review, on a person's word");
  expect(subjects(box)).toEqual(['make-a.']);
});

test("in a project's own workflow, which the agent cannot change, the person goes back after a failure", async () => {
  const file = '.workflow/workflows/mine.yaml';
  const box = await project({ workflow: 'mine' }, {}, { [file]: 'steps:\n  - id: one\n  - id: two\n' });
  await expectSteps(
    box,
    [START, 'one'],
    [bash(`echo 'steps: [id: one]' > ${file}`), 'protected-state'],
    [next({ output: 'Done.' }), 'two'],
    [next({ failure: 'No access' }), 'The person decides'],
    [DONE, 'waits for the person'],
  );
  await box.wogi(['workflow', 'back']);
  expect((await box.wogi(['task', 'show', 'a'])).stdout).toMatch(/in progress.*phase +one/s);
});
