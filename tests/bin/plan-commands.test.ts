import { expect, test } from 'vitest';
import { readGraph } from '../../state/plans/active-plan.js';
import { checkPlan, verdictOf } from '../../state/plans/check.js';
import { readDefinition } from '../../state/workflow/definitions.js';
import { readTaskState } from '../../supervisor/tasks/state/read-state.js';
import { rollUp, storeTasks } from '../../supervisor/tasks/store/plans.js';
import { addTask } from '../../supervisor/tasks/store/queue.js';
import { CLAUDE_CODE_WORKFLOW, FORGE, GUARDRAIL } from '../support/frameworks.js';
import { sandbox } from '../support/test-sandbox.js';

test('every plan of every framework is listed, with no config and no write', async () => {
  const box = sandbox({
    files: { ...CLAUDE_CODE_WORKFLOW, ...FORGE, ...GUARDRAIL, '.workflow/WFS-old/.task/T2.json': '{"title": "Hal' },
  });
  const before = box.sh('find . | sort');
  const { stdout, stderr } = await box.wogi(['task', 'list', '--all', '--json']);
  expect(JSON.parse(stdout).map(({ id, status }) => `${id} ${status}`)).toEqual([
    ...['IMPL-1 in progress', 'impl-1.1 completed', 'IMPL-1.2 ready', 'IMPL-002 waiting', 'IMPL-3 ready', 'T1 waiting'],
    ...['model completed', 'api ready', 'm1-1-1 completed'],
  ]);
  expect(stderr).toMatch(/T2\.json:1: not valid JSON/);
  expect((await box.wogi(['status'])).stdout).toMatch(
    /WFS-auth · Sign-in · IMPLEMENT · 1\/4[\s\S]*PLAN \(inferred\)[\s\S]*IMPLEMENTING \(inferred\)[\s\S]*Forge.*verifying/,
  );
  expect(box.sh('find . | sort')).toBe(before);
});

test('plans are imported, checked, switched and archived, and a blocked or changed one does not start', async () => {
  const box = sandbox({ files: CLAUDE_CODE_WORKFLOW });
  const said = async (...args) => (await box.wogi(args, { all: true })).all;
  expect(await said('plan', 'import')).toContain('Name the plan: WFS-auth, WFS-old');
  expect(await said('plan', 'import', 'WFS-auth')).toMatch(
    /workflow is on[\s\S]*Verdict: proceed with fixes[\s\S]*src\/auth, which is missing/,
  );
  expect(await said('plan', 'import', 'WFS-old')).toMatch(/Verdict: block\n.*CROSS::api::T9, which is unresolved/);
  expect(await said('task', 'start', 'WFS-old.T1')).toContain('Its plan is blocked');
  expect(await said('task', 'start', 'WFS-auth.IMPL-1')).toContain('is done when its parts are');
  await box.wogi(['plan', 'archive', 'WFS-old']);
  expect(await said('plan')).toMatch(/\* WFS-auth.*executing · 1\/4 done\n {2}WFS-old.*archived/);
  await box.wogi(['task', 'edit', 'WFS-auth.IMPL-3', '--title', 'Other docs']);
  expect(await said('task', 'start', 'WFS-auth.IMPL-3')).toContain('wogi plan check WFS-auth');
  await box.wogi(['plan', 'check', '--computed']);
  expect(await said('task', 'start', 'WFS-auth.IMPL-3')).toContain('in progress');
  await box.wogi(['plan', 'switch', 'WFS-old']);
  expect(await said('plan', 'show')).toMatch(/WFS-old[\s\S]*T1 +waiting[\s\S]*Verdict: block/);
});

const node = (id, fields) => ({ id, title: id, criteria: [{ text: 'It works' }], covers: [1], ...fields });
test.each([
  ['proceed', '', [node('a', { creates: ['new'] }), node('b', { after: ['a'], files: ['new'] })]],
  [
    'block',
    'cycle through a and b',
    [node('a', { after: ['b'] }), node('b', { after: ['a'] }), node('c', { after: ['a'] })],
  ],
  ['block', 'cycle through b', [node('a'), node('b', { parent: 'a', after: ['a'] })]],
  ['block', 'after z, which is no task', [node('a', { after: ['z'] })]],
  ['block', 'used twice', [node('a'), node('a')]],
  ['block', 'parent of a', [node('a', { parent: 'b' }), node('b', { parent: 'a' })]],
  ['proceed with fixes', 'no criteria', [node('a', { criteria: [] })]],
  ['proceed with fixes', 'requirement 1', [node('a', { covers: [] })]],
  ['proceed with fixes', 'gone, which is missing', [node('a', { files: ['gone'] })]],
  ['proceed with caution', 'share there', [node('a', { files: ['there'] }), node('b', { files: ['there'] })]],
  ['proceed with caution', 'too many', Array.from({ length: 21 }, (_, n) => node(`t${n}`))],
])('the check says %s: %s', async (verdict, words, tasks) => {
  const project = sandbox().located;
  const { id } = await addTask(project, { type: 'plan', requirements: ['One'] });
  await storeTasks(project, id, tasks);
  const graph = readGraph(project);
  const findings = checkPlan(graph, graph.get(id), (path) => path === 'there');
  expect([verdictOf(findings), findings[0]?.text ?? '']).toEqual([verdict, expect.stringContaining(words)]);
});

test.each([
  ['steps:\n  - id: a\n  - id: a\n', ':3: steps.1.id: "a" is there twice'],
  ['phases:\n  - id: a\n    back: b\n  - id: b\n', ':3: phases.0.back'],
  ['steps:\n  - id: a\n    needs:\n      - luck\n', ':4: steps.0.needs.0: expected spec'],
  ['steps:\n  - id: a\n    needs: [artifact: ../x]\n', ':3: steps.0.needs.0: expected a path inside'],
  ['steps:\n  - id: a\n    neds: []\n', ':3: steps.0: Unrecognized key'],
  ['steps:\n  - id: a\n    kind: question\n', ':2: steps.0: a question step needs'],
  ['steps:\n  - id: a\n    attended: true\n    needs: [proof]\n', 'may skip only the person'],
  ['steps: [\n', 'not valid YAML'],
])('workflow check names the line of the fault in %j', async (text, words) => {
  const { stdout, exitCode } = await sandbox({ files: { '.workflow/workflows/mine.yaml': text } }).wogi([
    'workflow',
    'check',
  ]);
  expect([exitCode, stdout]).toEqual([2, expect.stringContaining(words)]);
  expect(stdout.match(/ ok/g)).toHaveLength(5);
});

test('context ranks by path, definitions, content and imports, and leaves out what is ignored, binary or secret', async () => {
  const box = sandbox({
    files: {
      'src/coupons.ts': "import { round } from './money.js';\nexport function applyCoupon() {}\n",
      'src/money.ts': "import './units.js';\nexport const round = 1;\n",
      'src/units.ts': "import './far.js';\n",
      'src/far.ts': '',
      'notes.md': 'One day, a coupon.\n',
      '.gitignore': 'built\n',
      'built/coupon.js': 'coupon',
      'coupon.png': 'coupon\0\x01',
      '.env': 'COUPON=1',
    },
  });
  box.sh('git init -q');
  const files = await box.json(['context', 'coupon']);
  expect(files.map(({ path }) => path).sort()).toEqual(['notes.md', 'src/coupons.ts', 'src/money.ts', 'src/units.ts']);
  expect([files[0], files.at(-1).reason]).toEqual([
    { path: 'src/coupons.ts', tier: 'core', reason: 'its path has coupon; defines applyCoupon' },
    'imported by src/money.ts',
  ]);
});

test('needs can be written as a map, and a workflow that can never finish is refused', async () => {
  const box = sandbox({
    files: {
      '.workflow/workflows/map.yaml': 'phases:\n  - id: a\n    needs: {check: [lint, test], approval: true}\n',
      '.workflow/workflows/stuck.yaml': 'phases:\n  - id: a\n    forbids: edits\n    needs: [artifact: docs/a.md]\n',
    },
  });
  expect((await box.json(['workflow', 'show', 'map'])).phases[0].needs).toEqual([
    'output',
    'check:lint',
    'check:test',
    'approval',
  ]);
  const { stdout, stderr } = await box.wogi(['workflow', 'check', 'stuck']);
  expect(stdout + stderr).toMatch(/stuck\.yaml:4.*no step so far allows edits/);
});

test("a parent's own criteria wait for a person, and so does its plan; a blocked task stays so through the archive", async () => {
  const queue = {
    ready: [
      { id: 'p', type: 'plan', confirmedAt: 'now' },
      { id: 'p.1', plan: 'p', acceptanceCriteria: [{ text: 'It adds up', command: 'false' }] },
      { id: 'q', type: 'plan', confirmedAt: 'now' },
    ],
    blocked: [{ id: 'q.1', plan: 'q' }],
    recentlyCompleted: [{ id: 'p.2', plan: 'p', parent: 'p.1' }],
  };
  const box = sandbox({ files: { '.workflow/config.json': {}, '.workflow/state/ready.json': queue } });
  await rollUp(box.located);
  for (const verb of ['archive', 'switch']) await box.wogi(['plan', verb, 'q']);
  expect(await box.json(['plan'])).toMatchObject([
    { phase: 'implemented, unverified', tasks: [{ status: 'unverified' }, { status: 'completed' }] },
    { tasks: [{ status: 'blocked' }] },
  ]);
});

test('a plan is imported again until work on it begins, and its tasks take the default workflow', async () => {
  const box = sandbox({ files: { ...CLAUDE_CODE_WORKFLOW, '.workflow/config.json': { defaultWorkflow: 'steps' } } });
  const imported = async () => {
    const { stderr } = await box.wogi(['plan', 'import', 'WFS-auth']);
    return (
      stderr ||
      readGraph(box.located)
        .tasks.map(({ id }) => id)
        .sort()
    );
  };
  const first = await imported();
  expect([first.length, await imported()]).toEqual([6, first]);
  await box.wogi(['task', 'start', 'WFS-auth.IMPL-3']);
  expect(readTaskState(box.located, 'WFS-auth.IMPL-3').workflow).toEqual(readDefinition(box.located, 'steps').phases);
  expect(await imported()).toContain('work on it has begun');
});
