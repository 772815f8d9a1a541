import { expect, test } from 'vitest';
import { CLAUDE_CODE_WORKFLOW, GUARDRAIL } from '../../support/frameworks.js';
import { DONE, subjects, task, withQueue, wogi, write } from '../../support/queue.js';
import { critique, NO_REVIEWERS, scriptReviewer } from '../../support/reviewers.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { latch, sandbox, served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const proof = (id) => `grep -qx ${id} ${id}.txt`;
const node = (id, ...after) => ({
  id,
  title: `make-${id}.`,
  level: 'L3',
  after,
  creates: [`${id}.txt`],
  covers: [1],
  criteria: [{ text: `It says ${id}`, command: proof(id) }],
});
const submit = (tasks, more = {}) => wogi('plan_submit', { requirements: ['Files exist'], tasks, ...more });
const GATHERED = wogi('phase_set', { phase: 'next', output: 'Nothing is there yet.' });
const conflict = (severity) =>
  wogi('ask', {
    question: `A ${severity} clash: keep or replace?`,
    options: ['Keep', 'Replace'],
    recommendation: 'Keep',
    severity,
  });
const work = (...ids) =>
  Object.fromEntries(
    ids.map((id) => [
      `it: make-${id}.`,
      [write(id), bash(proof(id)), wogi('task_done', { summary: `The ${id} file is there.` })],
    ]),
  );
const firstRequest = (box, id) =>
  JSON.stringify(
    box.model.requests.find(({ messages }) => JSON.stringify(messages).includes(`it: make-${id}.`)).messages,
  );

test('/wogi-plan edits nothing, is blocked and repaired, and its graph runs in the panes', async () => {
  const hold = latch();
  const todo = (subject) => call('TaskCreate', { subject, description: subject });
  const box = await withQueue(
    sandbox({ files: { 'src/letters.js': 'export const letters = [];\n' } }),
    [],
    {
      ...work('a', 'b'),
      'started a plan': [
        wogi('context', { words: 'letters' }),
        write('a'),
        wogi('note', { kind: 'constraint', text: 'No capitals.' }),
        GATHERED,
        submit([node('a', 'b'), node('b', 'a')]),
        submit([{ id: 'all', title: 'Letters' }, { ...node('a'), parent: 'all' }, node('b', 'all')]),
        { say: 'Planned.' },
      ],
    },
    { reviewers: { evaluator: false } },
  );
  box.script['it: make-a.'].unshift(
    call('ToolSearch', { query: 'select:TaskCreate' }),
    todo('Start on a'),
    todo('→ Find a pen'),
    { ...hold, ...bash('true') },
  );
  scriptReviewer(box, 'adversary', [critique({ edgeCases: ['concern', 'Letters may repeat.'] })]);
  const terminal = await box.start();
  await terminal.prompt('/wogi-plan write the letters');
  await terminal.sees('Planned.');
  expect(box.heard).toMatch(/src\/letters\.js.*allows no edits.*Verdict: block.*cycle.*Verdict: proceed with caution/);
  terminal.send(KEYS.f4);
  await terminal.sees(/Approve the plan[\s\S]*Letters may repeat[\s\S]*b: make-b/);
  terminal.send('\r');
  await terminal.sees(/plan 0\/2 write the letters ready a.*Confirmed/, 'side');
  terminal.send(KEYS.f3);
  await terminal.sees(/│ ▸ all Letters\n.*│ {3}▸ a make-a\.\n.*│ {5}○ Start on a\n.*│ {7}○ Find a pen\n.*│ ○ b make-b/);
  hold.open();
  await terminal.sees('Nothing is left to do.');
  expect(firstRequest(box, 'b')).toMatch(/goal: write the letters.*The a file is there.*constraint: No capitals/);
  expect((await box.json(['task', 'list', '--all'])).map(({ status }) => status)).toEqual(Array(4).fill('done'));
});

test('plan-execute, unattended: a mild conflict is decided, a severe one waits, and conversations are resumed, forked or fresh', async () => {
  const graph = [node('a'), node('b', 'a'), node('c', 'b'), node('d', 'b'), node('e', 'c', 'd')];
  const box = await withQueue(
    sandbox(),
    [task('p', { workflow: 'plan-execute', automatic: true })],
    {
      ...work('a', 'b', 'c', 'd', 'e'),
      'make-p.': [conflict('mild'), conflict('severe'), GATHERED],
      'Go on. p': [GATHERED, submit(graph, { conversation: 'continue' })],
    },
    { reviewers: NO_REVIEWERS },
  );
  const first = await box.headless();
  expect([first.exitCode, first.summary.decisions[0].text, first.summary.queuedQuestions.length]).toEqual([
    3,
    expect.stringContaining('as recommended'),
    1,
  ]);
  await box.wogi(['answer', '2']);
  const { exitCode, of } = await box.headless();
  expect([exitCode, subjects(box)]).toEqual([0, graph.map(({ title }) => title)]);
  expect(of('conversation').map(({ source }) => source)).toEqual([
    'startup',
    'clear',
    'resume',
    'fork',
    'fork',
    'clear',
  ]);
  const remembers = (id) =>
    ['a', 'b', 'c', 'd']
      .filter((other) => other !== id && firstRequest(box, id).includes(`it: make-${other}.`))
      .join('');
  expect(['b', 'c', 'd', 'e'].map(remembers)).toEqual(['a', 'ab', 'ab', '']);
  expect(firstRequest(box, 'e')).toMatch(/The c file is there.*The d file is there.*severe clash.*Replace/);
});

test('confirming plan-execute starts the run, and a missing conversation is named', async () => {
  const box = await withQueue(
    sandbox(),
    [task('p', { workflow: 'plan-execute' })],
    {
      ...work('a'),
      'start p': [GATHERED, submit([node('a'), node('b', 'a')], { conversation: 'continue' }), { say: 'Planned.' }],
    },
    { reviewers: NO_REVIEWERS },
  );
  box.script['it: make-a.'].push({
    say: 'Over.',
    // Claude may be writing its transcript just now, and then makes the folder again.
    when: async () =>
      box.sh('for t in ~/.claude/projects/*; do until [ -f "$t" ]; do rm -rf "$t" || true; touch "$t"; done; done'),
  });
  const terminal = await box.start([...BYPASS, 'start p']);
  await terminal.sees('Planned.');
  await box.wogi(['approve']);
  await terminal.sees(/The run has ended[\s\S]*The conversation of p\.a/);
  expect(subjects(box)).toEqual(['make-a.']);
});

test("another framework's plan is live in the panes, and outlasts a half-written file", async () => {
  const box = await served({}, { files: CLAUDE_CODE_WORKFLOW });
  const terminal = await box.start();
  const file = '.workflow/active/WFS-auth/.task/IMPL-002.json';
  await terminal.sees(
    /plan 1\/4 Sign-in IMPLEMENT ready IMPL-1\.2, IMPL-3.*Older PLAN \(inferred\).*○ IMPL-002 make-form/,
    'side',
  );
  box.write({ [file]: '{"title": "make-fo' });
  await terminal.sees(/002\.json|valid JSON/, 'side');
  expect(terminal.side).toContain('○ IMPL-002 make-form');
  box.write({ [file]: { title: 'The form', status: 'completed' } });
  await terminal.sees(/plan 2\/4.*✓ IMPL-002 The form/, 'side');
});

test("the guardrail orchestrator's phase is taken from its transitions that succeed", async () => {
  const box = await served({}, { files: { ...GUARDRAIL, 'workflow_manager.py': '#!/bin/sh\ntest "$2" = REVIEWING' } });
  box.sh('chmod +x workflow_manager.py');
  await box.play(['REVIEWING', 'COMPLETED'].map((phase) => bash(`./workflow_manager.py transition ${phase}`)));
  expect((await box.json(['status'])).plans[0]).toMatchObject({ phase: 'REVIEWING', inferred: [] });
});

test('an imported plan runs under the gates, and nothing in it is run', async () => {
  const steps = (id) => [
    wogi('spec_submit', { summary: 'Write it.', files: [`${id}.txt`], criteria: [] }),
    write(id),
    DONE,
  ];
  const box = await served(
    { 'it: make-token.': steps('token'), 'it: make-form.': steps('form'), 'it: Docs': steps('docs') },
    { files: CLAUDE_CODE_WORKFLOW },
  );
  box.configure({ reviewers: NO_REVIEWERS, gates: { 'research-evidence': 'off' } });
  box.sh('git init -q; git add -A; git commit -qm start');
  await box.wogi(['plan', 'import', 'WFS-auth']);
  const { exitCode } = await box.headless();
  expect([exitCode, subjects(box), box.read('ran'), box.sh('git diff HEAD~3 --stat')]).toEqual([
    3,
    ['make-token.', 'make-form.', 'Docs'],
    undefined,
    expect.not.stringContaining('WFS'),
  ]);
});
