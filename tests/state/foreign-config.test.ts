import { expect, test } from 'vitest';
import { GATES } from '../../gates/catalogue.js';
import { configSchema } from '../../gates/config/project-config.js';
import { detectMode } from '../../state/project/mode.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { judge } from '../support/judge.js';
import { sandbox } from '../support/test-sandbox.js';

const CONFIG = '.workflow/config.json';
const modeWith = (config, more = {}) => detectMode(sandbox({ files: { [CONFIG]: config, ...more } }).located).name;

test.each([
  [{ mode: 'interactive', execution: { parallel: true } }],
  [{ gates: { confirm_plan: true } }],
  [{ version: 2, gates: { confirm_plan: true, confirm_release: false, deploy: true } }],
  [{ $schema: 'https://example.com/pipeline.json', hooks: { before: 'make' } }],
  [{ reviewers: ['ops'], qualityGates: { coverage: 80 }, process: 'kanban' }],
  [{ name: 'shop', scripts: { release: './ship' }, stages: [] }],
  [{ mode: 'auto', gates: { lint: 'on', test: 'off' } }],
  [{ mode: 'auto', gates: { task: true, plan: true } }],
  [{ mode: 'auto', gates: { deploy: 'manual' } }],
  [{ stages: ['ship'], scripts: { build: ['make', 'all'] } }],
  [{ mode: 'auto', reviewers: { security: ['ops'] } }],
  [{ phases: [1], autonomy: { level: 2, commit: true } }],
  [{ project: 'shop', quality_gates: { test: { required: true } } }],
  [{ default_workflow: 'feature', workflows: { feature: {} } }],
  [[{ stage: 'build' }]],
  ['{"mode": "interactive", "execution": {'],
])("%j is another tool's: guard mode, with the defaults and a note", async (config) => {
  const settings = await loadSettings(sandbox({ files: { [CONFIG]: config } }).located);
  expect(settings).toMatchObject({ mode: { name: 'guard' }, problems: [] });
  expect(settings.cautions.files).toContain("another tool's");
});

test.each([
  [{}],
  [{ _comment: 'ours' }],
  [{ scripts: {} }],
  [{ script: {} }],
  [{ scripts: { test: null }, team: 'web', owner: 'ops' }],
  [{ script: { test: 'npm test' } }],
  [{ gates: { deferal: false } }],
  [{ gates: { other: 'off' } }],
  [{ process: 'fast' }],
  [{ team: 'web', gates: { scope: { mode: 'warn' }, task: 'Block' } }],
  [{ team: 'web', defaultWorkflow: 'forge' }],
  [{ version: '2.0.0', projectName: 'shop' }],
  [{ stack: {}, qualityGates: { feature: { require: [] } } }],
  [{ hybrid: {}, hooks: { rules: { enforcement: { taskGating: false } } } }],
  [{ $schema: './wogi.schema.json', team: 'web' }],
  ['// see {the manual}\n{"team": 1, "Scripts": {"test": "a" "lint"'],
])("%j is wogi's", (config) => {
  expect(modeWith(config)).toBe('workflow');
});

test("a config beside a queue is wogi's, whatever its keys", () => {
  expect(modeWith({ hybrid: {} }, { '.workflow/state/ready.json': {} })).toBe('workflow');
});

test("every gate and every key of the config is known to be wogi's before the schemas load", () => {
  const configs = [
    ...GATES.map(({ id }) => ({ gates: { [id]: false } })),
    ...Object.keys(configSchema.shape).map((key) => ({ [key]: {} })),
  ];
  const box = sandbox();
  const missed = configs.filter((config) => {
    box.write({ [CONFIG]: config });
    return detectMode(box.located).name !== 'workflow';
  });
  expect(missed).toEqual([]);
});

test("the agent may change another tool's config, but not make it wogi's unasked", async () => {
  const box = sandbox({ files: { [CONFIG]: { mode: 'interactive' } } });
  const decision = async (config) => (await judge(box, `echo '${JSON.stringify(config)}' > ${CONFIG}`)).decision;
  expect(await decision({ mode: 'auto' })).toBe('pass');
  expect(await decision({ mode: 'auto', gates: { 'git-safety': 'off' } })).toBe('ask');
});

test.each([
  ['a broken manifest', { 'wogi-workspace.json': '{"members": ' }, 'wogi-workspace.json:1'],
  [
    "a broken config of WogiFlow's",
    { [CONFIG]: '{', '.claude/settings.json': 'scripts/hooks/entry/claude-code/' },
    CONFIG,
  ],
])('%s is named, and does not stop the launch', async (_name, files, named) => {
  const { problems, cautions } = await loadSettings(sandbox({ files }).located);
  expect([...problems, cautions.files].join()).toContain(named);
});

test('a .workflow that cannot be entered is named, and stops nothing', async () => {
  const box = sandbox();
  box.sh('ln -s .workflow .workflow');
  expect(await loadSettings(box.located)).toMatchObject({
    mode: { name: 'guard' },
    problems: [],
    cautions: { files: expect.stringContaining('config.json') },
  });
});

test('a manifest that breaks in mid-run leaves the workflow on, and keeps a run from its queue', async () => {
  const box = sandbox({ files: { 'wogi-workspace.json': {}, '.workflow/state/ready.json': {} } });
  const good = await loadSettings(box.located);
  box.write({ 'wogi-workspace.json': '{' });
  expect((await loadSettings(box.located, good)).mode.name).toBe('workflow');
  expect(await loadSettings(box.located)).toMatchObject({
    mode: { name: 'guard' },
    problems: [expect.stringContaining('wogi-workspace.json:1')],
  });
});
