import { expect, test } from 'vitest';
import { isAlive } from '../../../supervisor/platform/processes.js';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { DONE, subjects, summaries, task, withQueue, wogi, write } from '../../support/queue.js';
import { NO_REVIEWERS } from '../../support/reviewers.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { latch, sandbox, served } from '../../support/test-sandbox.js';
import { until } from '../../support/virtual-terminal.js';

const queued = (...args) => withQueue(sandbox(), ...args);
const causes = ({ skippedTasks }) => Object.fromEntries(skippedTasks.map(({ taskId, cause }) => [taskId, cause]));
const requestsFor = (box, words) =>
  box.model.requests.filter((request) => JSON.stringify(request.messages).includes(words));
const NEVER = { when: () => new Promise(() => {}) };

test('a queue is worked by dependency, priority and age, each task in a fresh context and a commit of its own', async () => {
  const box = await queued(
    [
      task('late', { priority: 'P0', dependencies: ['young'] }),
      task('young', { createdAt: '2026-02-01' }),
      task('old', { createdAt: '2026-01-01' }),
      task('top', { priority: 'P1' }),
    ],
    {
      'make-top.': [
        bash('echo top > "top [1].txt"; echo more >> README.md'),
        wogi('note', { kind: 'decision', text: 'Plain text.' }),
        DONE,
      ],
    },
  );
  box.write({ 'README.md': 'Mine.\n', 'staged.txt': 'mine' });
  box.sh('git add staged.txt');
  const { exitCode, summary, of } = await box.headless();
  expect([exitCode, subjects(box)]).toEqual([3, ['make-top.', 'make-old.', 'make-young.', 'make-late.']]);
  expect(box.sh('git show --name-only --format= HEAD~3').split('\n')).toEqual([
    '.workflow/state/ready.json',
    'top [1].txt',
  ]);
  expect(box.sh('git status --porcelain -- . :!.workflow')).toBe('M README.md\nA  staged.txt');
  expect(summary).toMatchObject({ endReason: 'needs-person', decisions: [{ taskId: 'top', text: 'Plain text.' }] });
  expect(summary.completed[0]).toMatchObject({ left: [{ path: 'README.md' }], commit: box.sh('git rev-parse HEAD~3') });
  expect([summary.costUsd > 0, summaries(box)]).toEqual([true, [summary]]);
  const [first] = requestsFor(box, 'Work on late');
  expect(first.messages.filter(({ role }) => role === 'assistant')).toEqual([]);
  expect(JSON.stringify(first.messages)).toMatch(/Phase: coding.*Make the change.*Just finished.*young.*wogi --resume/);
  expect(of('handoff').every(({ arrived }) => arrived) && of('handoff').length).toBeGreaterThan(0);
});

test('a question holds its task and those after it, whose changes are set aside until it is answered', async () => {
  const box = await queued([task('a'), task('b', { dependencies: ['a'] }), task('c')], {
    'make-a.': [
      bash('mkdir new; echo half > new/a.txt; rm README.md'),
      wogi('ask', { question: 'Tabs?', category: 'naming' }),
      wogi('ask', { question: 'Red or blue?', category: 'ux', options: ['Red', 'Blue'] }),
      DONE,
    ],
  });
  const first = await box.headless();
  expect([first.exitCode, causes(first.summary), subjects(box)]).toEqual([
    3,
    { a: 'question', b: 'dependency' },
    ['make-c.'],
  ]);
  expect(first.summary.queuedQuestions.map(({ text }) => text)).toEqual(['Red or blue?']);
  const { ref } = first.summary.skippedTasks.find(({ taskId }) => taskId === 'a');
  expect([box.read('new/a.txt'), box.read('README.md'), box.sh(`git show ${ref}:new/a.txt`)]).toEqual([
    undefined,
    'A shop.\n',
    'half',
  ]);
  await box.wogi(['answer', '2']);
  box.script['make-a.'] = [DONE];
  expect([(await box.headless()).exitCode, subjects(box)]).toEqual([0, ['make-c.', 'make-a.', 'make-b.']]);
  expect(box.sh('git show --name-status --format= HEAD~1 -- . :!.workflow')).toBe('D\tREADME.md\nA\tnew/a.txt');
  expect(JSON.stringify(requestsFor(box, 'Work on a').at(-1))).toContain('Red or blue?\\": Blue');
});

test.each([
  [{}, { approveSpecs: true }, 2],
  [{}, {}, 3],
  [{ approveSpecs: true }, {}, 0],
])('with %j from the person and %j from the project, a spec ends the run with %i', async (own, its, code) => {
  const spec = wogi('spec_submit', { summary: 'Write it.', files: ['a.txt'], criteria: [] });
  const steps = [bash('cat README.md'), spec, { say: 'Approved, surely.' }, write('a'), DONE];
  const box = await queued(
    [task('a', { level: 'L1' })],
    { 'make-a.': steps },
    { autonomy: its, gates: { 'research-evidence': 'off' } },
  );
  box.configure({ autonomy: own, reviewers: NO_REVIEWERS });
  expect([(await box.headless()).exitCode, box.read('a.txt')]).toEqual([code, code === 0 ? 'a\n' : undefined]);
});

test('an agent that only reads and says "done" is told what is missing, and the breaker moves on after three stops', async () => {
  const idle = [bash('cat README.md'), { say: 'Done.' }];
  const box = await queued([task('a'), task('b')], { 'make-a.': [...idle, ...idle, ...idle, ...idle] });
  const { exitCode, summary } = await box.headless();
  expect([exitCode, summary.endReason, causes(summary), subjects(box)]).toEqual([
    4,
    'no-progress',
    { a: 'no-progress' },
    ['make-b.'],
  ]);
  expect(requestsFor(box, 'Work on a')).toHaveLength(6);
  expect(JSON.stringify(requestsFor(box, 'Work on a').at(-1))).toContain('a is not done: it is in coding');
});

const endless = (more = {}) => Array.from({ length: 60 }, (_, n) => ({ ...bash(`echo ${n} >> a.txt`), ...more }));
test.each([
  ['task', { turns: 4 }, endless(), ['make-b.']],
  ['task', { costUsd: 1 }, endless({ usage: { output_tokens: 20_000 } }), ['make-b.']],

  ['run', { minutes: 0.05 }, [NEVER], []],
])('a model that never finishes is ended by the %s budget %j', async (scope, budget, steps, landed) => {
  const box = await queued([task('a'), task('b')], { 'make-a.': steps }, { autonomy: { [scope]: budget } });
  const { exitCode, summary } = await box.headless();
  expect([exitCode, summary.endReason, subjects(box)]).toEqual([4, 'budget', landed]);
  expect(summary.detail).toContain(`autonomy.${scope}.${Object.keys(budget)[0]}`);
  expect(requestsFor(box, 'Work on a').length).toBeLessThan(12);
});

test('a failed sign-in ends the run at its first report', async () => {
  const box = await queued([task('a')], { 'make-a.': [{ status: 401 }] });
  const { exitCode, summary } = await box.headless();
  expect([exitCode, summary.endReason, summary.detail]).toEqual([1, 'fatal-error', expect.stringContaining('sign-in')]);
  expect(box.model.requests.length).toBeLessThan(4);
});

test('a rate limit is waited out', async () => {
  const box = await queued([task('a')], { 'make-a.': [{ status: 429 }], 'Go on. a': [write('a'), DONE] });
  const { exitCode, of } = await box.headless(BYPASS, { env: { CLAUDE_CODE_MAX_RETRIES: '0' } });
  expect([exitCode, of('run-waits').map(({ on }) => on)]).toEqual([0, ['a usage or rate limit']]);
});

test('a claude that hangs is replaced', async () => {
  const box = await queued(
    [task('a')],
    { 'make-a.': [NEVER], 'Go on. a': [write('a'), DONE] },
    { autonomy: { hangSeconds: 4 } },
  );
  const { exitCode, of } = await box.headless();
  expect([exitCode, of('restart')[0].cause]).toEqual([0, 'hang']);
});

test("work that claude's own permissions deny names the flag, and no mode is chosen for it", async () => {
  const box = await queued([task('a')]);
  box.script['make-a.'] = [call('Write', { file_path: box.path('a.txt'), content: 'a' }), DONE];
  const { exitCode, summary } = await box.headless(['--permission-mode', 'manual']);
  expect([exitCode, summary.detail, box.read('a.txt')]).toEqual([
    3,
    expect.stringContaining('--allowedTools Write'),
    undefined,
  ]);
});

test.each([
  [['--bare'], 'gates off'],
  [['-p'], 'does not go with --headless'],
  [['--permission-mode', 'nonsense'], 'nonsense'],
])('%j is refused', async (args, words) => {
  const box = await queued([task('a')]);
  const { exitCode, stdout, stderr } = await box.wogi(['--headless', ...args]);
  expect([exitCode, stdout + stderr, box.model.requests]).toEqual([2, expect.stringContaining(words), []]);
});

test('the model follows the level, and a stronger one comes after strikes, with the notes and the failure', async () => {
  const config = {
    scripts: { test: 'test -f a.txt' },
    autonomy: { models: { L3: 'haiku' }, escalateTo: 'opus', escalateAfterStrikes: 1 },
  };
  const box = await queued(
    [task('a')],
    {
      'make-a.': [wogi('note', { kind: 'finding', text: 'Look under the mat.' }), DONE, bash('true')],
      'Go on. a': [write('a'), DONE],
    },
    config,
  );
  await box.wogi(['init', '--yes']);
  expect((await box.headless()).exitCode).toBe(0);
  expect([...new Set(box.model.requests.map(({ model }) => model.split('-')[1]))]).toEqual(['haiku', 'opus']);
  expect(box.heard).toMatch(/Look under the mat.*Failing checks.*tests: failed/);
});

test('a full context is replaced in mid-task', async () => {
  const full = { usage: { input_tokens: 60_000 } };
  const box = await queued(
    [task('a')],
    { 'make-a.': endless(full), 'Go on. a': [DONE] },
    { taskBoundaryReset: { contextTokens: 50_000 } },
  );
  const { exitCode, of } = await box.headless();
  expect([exitCode, of('restart').map(({ cause }) => cause)]).toEqual([0, ['context']]);
  expect(box.heard).toContain('Changed files\\na.txt');
});

test('from another shell it is paused after the running call, shown, and resumed', async () => {
  const box = await queued([task('a')], {
    'make-a.': [bash('touch ../began; until test -f ../go; do sleep 0.1; done; echo a > a.txt'), bash('touch second')],
    'Go on. a': [DONE],
  });
  const run = box.headless();
  await until(() => box.read('../began') !== undefined);
  expect((await box.wogi(['pause'])).stdout).toContain('Paused');
  box.write({ '../go': '' });
  const status = async () => (await box.json(['status'])).sessions[0];
  await until(async () => (await status()).activity.state === 'idle');
  expect([(await status()).run.state, box.read('a.txt'), box.read('second')]).toEqual(['paused', 'a\n', undefined]);
  await box.wogi(['resume']);
  expect([(await run).exitCode, subjects(box)]).toEqual([0, ['make-a.']]);
});

test.each([
  ['SIGTERM', 'pid', 143],
  ['SIGKILL', 'pid', undefined],
  ['SIGKILL', 'claudePid', 0],
])(
  'after %s of the %s in mid-call, nothing is left running, and the same task is taken up with its notes',
  async (signal, who, code) => {
    const stuck = bash('echo a > a.txt; nohup sleep 600 >/dev/null 2>&1 & echo $! > ../stray; sleep 600');
    const box = await queued([task('a'), task('b')], {
      'make-a.': [wogi('note', { kind: 'finding', text: 'Under the mat.' }), stuck],
      'Go on. a': [DONE],
    });
    const run = box.headless();
    const stray = await until(() => Number(box.read('../stray')));
    process.kill(runningSessions(box.located)[0][who], signal);
    expect((await run).exitCode).toBe(code);
    if (code !== 0) expect((await box.headless()).exitCode).toBe(0);
    expect([isAlive(stray), subjects(box), box.sh('git show HEAD~1:a.txt')]).toEqual([
      false,
      ['make-a.', 'make-b.'],
      'a',
    ]);
    expect(JSON.stringify(requestsFor(box, 'Go on. a')[0])).toContain('Under the mat.');
    expect(summaries(box).map(({ exitCode }) => exitCode)).toEqual(code === 0 ? [0] : [code ?? 137, 0]);
  },
);

test('a prompt becomes tasks once, however often the command is run', async () => {
  const hold = latch();
  const add = (id) => wogi('task_add', { title: `make-${id}.`, type: 'feature', level: 'L3' });
  const box = await queued([], {
    'two files': [add('a'), add('b')],
    'make-a.': [{ ...hold, ...write('a') }, DONE],
    'make-b.': [write('b'), DONE],
    'Go on.': [write('a'), DONE],
  });
  const run = box.headless([...BYPASS, 'Write two files']);
  await until(() => requestsFor(box, 'Work on').length > 0);
  expect(box.heard).toContain("The person's words for it\\nWrite two files");
  process.kill(runningSessions(box.located)[0].pid, 'SIGKILL');
  await run;
  expect([(await box.headless([...BYPASS, 'Write two files'])).exitCode, subjects(box)]).toEqual([
    0,
    ['make-a.', 'make-b.'],
  ]);
});

test('in guard mode the todos are the queue, and wogi writes nothing into the project', async () => {
  const todo = (subject) => call('TaskCreate', { subject, description: subject });
  const finish = (taskId) => call('TaskUpdate', { taskId, status: 'completed' });
  const load = call('ToolSearch', { query: 'select:TaskCreate,TaskUpdate' });
  const box = await served({
    chores: [load, todo('Sweep'), todo('Mop'), finish('1'), { say: 'All done.' }, write('mop'), finish('2')],
  });
  box.sh('git init -q');
  const { exitCode, stdout } = await box.wogi(['--headless', ...BYPASS, 'Do the chores']);
  expect([exitCode, box.sh('git status --porcelain')]).toEqual([0, '?? mop.txt']);
  expect(box.heard).toContain('These todos are open: "Mop');
  expect(stdout).toMatch(/Budgets: \$10\.00, 60 min, 200 turns a task[\s\S]*– todo-2 Mop\n +not checked/);
});

test('background work ends in its own context, before the next task begins', async () => {
  const box = await queued([task('a'), task('b')], {
    'make-a.': [write('a'), bash('sleep 3', { run_in_background: true }), DONE],
    '<task-id>': [bash('touch late'), DONE],
  });
  const { exitCode } = await box.headless();
  expect([exitCode, box.read('late'), box.sh('git show --name-only --format=%s -- . :!.workflow')]).toEqual([
    0,
    undefined,
    'make-b.\n\nb.txt',
  ]);
});

test('in guard mode the run waits for what the agent started in the background', async () => {
  const box = await served({ build: [bash('sleep 3; touch built', { run_in_background: true })] });
  expect([(await box.headless([...BYPASS, 'build it'])).exitCode, box.read('built')]).toEqual([0, '']);
});
