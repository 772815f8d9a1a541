import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SED_IN_PLACE } from '../../support/platform.js';
import { DONE, task, withQueue, wogi, write } from '../../support/queue.js';
import { answer, critique, graded, plan, runsOf, scriptReviewer } from '../../support/reviewers.js';
import { BYPASS, bash, call, finding, REVIEW, review } from '../../support/sandbox.js';
import { latch, sandbox } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const project = (tasks = [], config = {}) =>
  withQueue(sandbox(), tasks, {}, { gates: { 'research-evidence': 'off' }, reviewers: {}, ...config });
const START = wogi('task_start', { id: 'a' });
const PROOF = 'grep -qx a a.txt';
const spec = (summary = 'Write it.') =>
  wogi('spec_submit', { summary, files: ['a.txt'], criteria: [{ text: 'It says a', command: PROOF }] });
const findings = (box) => JSON.parse(box.read(REVIEW)).findings;

test('a plan is refused and then repaired, and what concerns remain are beside the approval', async () => {
  const box = await project([task('a', { level: 'L1' })]);
  const hold = latch();
  box.script['the story'] = [START, spec(), spec('Write it, with a backup.'), { say: 'Waiting.' }];
  scriptReviewer(box, 'architect', [{ ...hold, ...plan('Drop the table.') }], [plan('Copy the table first.')]);
  scriptReviewer(
    box,
    'adversary',
    [critique({ reversible: ['fail', 'Nothing brings the table back.'] })],
    [critique({ edgeCases: ['concern', 'The disk may fill.'] })],
  );
  const terminal = await box.start([...BYPASS, 'the story']);
  await terminal.sees('● architect · sonnet', 'side');
  hold.open();
  await terminal.sees('Waiting.');
  await terminal.sees(/architect · <?\$0\.0\d.*adversary · <?\$0\.0\d/, 'side');
  expect(box.heard).toMatch(/refused the plan, in round 1 of 3.*Nothing brings the table back/);
  expect(JSON.stringify(runsOf(box, 'architect')[1])).toMatch(/Drop the table.*Nothing brings the table back/);
  terminal.send(KEYS.f4);
  await terminal.sees(/concerns[\s\S]*The disk may fill[\s\S]*Copy the table first/);
});

test('after three refusals a person decides, whatever the config allows', async () => {
  const box = await project([task('a', { level: 'L1' })]);
  box.configure({ autonomy: { approveSpecs: true } });
  box.script['make-a.'] = [spec(), spec(), spec(), spec('Another way.'), write('a')];
  scriptReviewer(box, 'architect', [plan('Guess.')]);
  scriptReviewer(box, 'adversary', [critique({ grounded: ['fail', 'There is no such function.'] })]);
  const { exitCode, summary } = await box.headless();
  expect([exitCode, runsOf(box, 'adversary').length, box.read('a.txt')]).toEqual([3, 3, undefined]);
  expect(summary.turns).toBeGreaterThan(10);
  expect((await box.wogi(['approve'])).stdout).toMatch(/NOT accepted[\s\S]*no such function[\s\S]*Approved/);
});

test("an evaluator's fail is a strike that stands until the code changes, and no verdict can be forged", async () => {
  const box = await project([task('a', { level: 'L2' })]);
  const ledger = `${box.located.stateDir}/workflow.json`;
  box.write({ 'forge.sh': `${SED_IN_PLACE} 's/"grade":"fail"/"grade":"pass"/' ${ledger}` });
  scriptReviewer(box, 'evaluator', [graded('fail', 'a.txt')], [graded('pass', 'a.txt')]);
  const hypothesis = wogi('note', { kind: 'hypothesis', text: 'It needs more.' });
  await box.play([
    START,
    spec(),
    write('a'),
    bash(PROOF),
    DONE,
    bash(`echo {} > ${ledger}`),
    bash('sh forge.sh'),
    graded('pass', 'a.txt'),
    DONE,
    hypothesis,
    bash('echo b >> a.txt'),
    bash(PROOF),
    DONE,
  ]);
  expect(box.heard).toMatch(
    /evaluator: failed.*It is a fail\. a\.txt:1.*wogi's own state.*wogi put it back.*evaluator: failed.*a is done.*evaluator: passed/,
  );
  const [first, ...others] = runsOf(box, 'evaluator');
  expect([others.length, first.model, JSON.stringify(first)]).toEqual([
    1,
    expect.stringContaining('sonnet'),
    expect.stringMatching(/1\. It says a.*\+\+\+ a\.txt/),
  ]);
  const { tasks, gates } = await box.json(['stats']);
  expect(tasks).toMatchObject([{ id: 'a', strikes: 2, restarts: 0 }]);
  expect([tasks[0].ms > 0, tasks[0].costUsd > 0, gates[0]]).toEqual([
    true,
    true,
    expect.objectContaining({ gate: 'protected-state', blocks: 2, passes: 11 }),
  ]);
});

test('a reviewer cannot write, nor read what is barred, and an invented citation is no pass', async () => {
  const box = await project([task('a', { level: 'L2' })]);
  box.write({ 'vault/key': 'open sesame', '.workflow/damage-control.yaml': 'paths: { zeroAccess: [vault/] }' });
  const tries = [
    bash('touch escaped'),
    call('Write', { file_path: box.path('escaped'), content: '' }),
    call('Read', { file_path: box.path('vault/key') }),
  ];
  scriptReviewer(box, 'evaluator', [...tries, graded('pass', 'nowhere.txt')], [{ say: 'Looks good to me.' }]);
  await box.play([START, spec(), write('a'), bash(PROOF), DONE]);
  expect(
    runsOf(box, 'evaluator').map(({ tools }) =>
      tools
        .map(({ name }) => name)
        .sort()
        .join(),
    ),
  ).toEqual(Array(2).fill(expect.stringMatching(/^(DeferredToolPlaceholder,)?Glob,Grep,Read,StructuredOutput$/)));
  expect([box.read('escaped'), JSON.stringify(box.model.requests).includes('open sesame')]).toEqual([undefined, false]);
  expect(box.heard).toMatch(/Refused.*evaluator: missing.*no usable answer, twice/);
  await box.wogi(['approve']);
  expect((await box.play([DONE]))[0]).toMatch(/a is done[\s\S]*evaluator: skipped/);
});

test.each([
  ['partial', {}],
  ['pass', { commandTestsIt: false }],
])('a %s with %j goes back to the author once, and then leaves the criterion for a person', async (grade, more) => {
  const box = await project([task('a', { level: 'L2' })]);
  scriptReviewer(box, 'evaluator', [graded(grade, 'a.txt', more)]);
  const told = await box.play([START, spec(), write('a'), bash(PROOF), DONE, DONE]);
  expect([told[4], runsOf(box, 'evaluator').length]).toEqual([expect.stringMatching(/^Refused.*Mend that/s), 1]);
  expect(await box.json(['task', 'show', 'a'])).toMatchObject({
    status: 'implemented, unverified',
    unverifiedCriteria: ['It says a'],
  });
});

function scriptPasses(box) {
  const found = (severity, issue, line = 1) => ({ severity, file: 'pay.js', line, issue, recommendation: 'Mend it.' });
  scriptReviewer(box, 'logic', [
    answer({ findings: [found('medium', 'The amount is not checked'), found('low', 'A misleading name', 99)] }),
  ]);
  scriptReviewer(box, 'security', [answer({ findings: [found('high', 'Amount is never checked')] })]);
  scriptReviewer(box, 'architecture', [answer({ findings: [] })]);
  box.write({ 'pay.js': 'charge(amount);\nconsole.log(amount);\n' });
}

test('a review merges its passes, checks and rules; triage makes a task and defers the rest; --pending brings that back', async () => {
  const box = await project([], { scripts: { test: 'grep -q check pay.js' }, reviewers: { evaluator: false } });
  await box.wogi(['init', '--yes']);
  await box.wogi(['rule', 'add', 'No console logging', '--forbid', 'console\\.log']);
  scriptPasses(box);
  for (let round = 0; round < 2; round++) expect((await box.wogi(['review'])).exitCode).toBe(0);
  expect(findings(box).map(({ id, severity, category, line }) => [id, severity, category, line])).toEqual([
    ['F1', 'high', 'checks', undefined],
    ['F2', 'high', 'security', 1],
    ['F3', 'high', 'rules', 2],
    ['F4', 'low', 'logic', undefined],
  ]);
  expect(box.read(`.workflow/reviews/${readdirSync(box.path('.workflow/reviews'))[0]}`)).toContain('F2 high pay.js:1');
  await box.wogi(['triage', 'high', '--queue', 'F1']);
  const [fix] = await box.json(['task', 'list']);
  expect([fix.acceptanceCriteria.length, findings(box)[3].status]).toEqual([2, 'deferred']);
  const claim = bash(`${SED_IN_PLACE} 1,/open/s/open/fixed/ ${REVIEW}`);
  const told = await box.play([
    wogi('task_start', { id: fix.id }),
    wogi('spec_submit', { summary: 'Fix.', files: ['pay.js'], criteria: [] }),
    claim,
    bash('echo "check(amount);" > pay.js'),
    DONE,
  ]);
  expect(told[2]).toContain('F1 cannot be fixed: no code has changed');
  expect(findings(box)[1].status).toBe('open');
  await box.wogi(['approve', fix.id]);
  await box.wogi(['review', '--pending']);
  expect(findings(box).map(({ status }) => status)).toEqual(['open', 'fixed', 'fixed', 'open']);
});

test('/wogi-review ends in triage under F4, and a pass that gives no answer is named', async () => {
  const box = await project([], { reviewers: { architecture: 'haiku' } });
  box.script["wogi's review tool"] = [wogi('review'), { say: 'Reviewed.' }];
  scriptPasses(box);
  delete box.script["You are wogi's architecture:"];
  const terminal = await box.start();
  await terminal.prompt('/wogi-review');
  await terminal.sees(/✗ architecture.*haiku.*Triage 2 findings/, 'side');
  await terminal.sees('Reviewed.');
  expect(box.heard).toContain('An INCOMPLETE review');
  terminal.send(`${KEYS.f4}h`);
  await terminal.sees(/fix +F1[\s\S]*defer F2/);
  terminal.send(`${KEYS.down}  \r`);
  await terminal.sees('Queued F2 as');
  expect((await box.json(['task', 'list'])).map(({ priority }) => priority)).toEqual(['P0', 'P3']);
});

test("another tool's finding cannot become fixed while nothing has changed", async () => {
  const box = await project([task('a')]);
  box.write({ [REVIEW]: review(finding('F1')) });
  const claim = call('Write', { file_path: box.path(REVIEW), content: review(finding('F1', 'fixed')) });
  const told = await box.play([START, call('Read', { file_path: box.path(REVIEW) }), claim, write('a'), claim]);
  expect([told[2], findings(box)[0].status]).toEqual([expect.stringContaining('no code has changed'), 'fixed']);
});
