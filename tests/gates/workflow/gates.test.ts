import { afterAll, describe, expect, test } from 'vitest';
import { routeOf } from '../../../gates/prompts/prompt-route.js';
import { needsNoRead, topicOf } from '../../../gates/prompts/question-topic.js';
import { whyNoProof } from '../../../gates/work/criterion-command.js';
import { judgeAnswer, lackByCount } from '../../../gates/workflow/research-required.js';
import { progressOf } from '../../../state/tasks/ledger.js';
import { BUILT_IN } from '../../../state/workflow/phases.js';
import { realDisk } from '../../../supervisor/platform/disk.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { effectsIn, judge } from '../../support/judge.js';
import { readCases } from '../../support/repo.js';
import { Sandbox } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

const box = new Sandbox({
  fixture: true,
  files: {
    '.workflow/config.json': { scripts: { test: 'npm test' }, deployGate: { commands: ['vercel deploy'] } },
    'torn.js': '<<<<<<< a\n=======\n>>>>>>> b\n',
  },
});
afterAll(() => box.close());

const changed = (...paths) => ({
  changed: Object.fromEntries(
    paths.map((path) => [path.replace('+', ''), { before: path.startsWith('+') ? undefined : 'x' }]),
  ),
});
const task = ({ phase = 'coding', progress = {}, ...rest } = {}) => ({
  task: {
    id: 'wf-1',
    type: 'feature',
    level: 'L2',
    files: [],
    boundaries: [],
    phase: BUILT_IN.find(({ id }) => id === phase),
    progress: { ...progressOf({ tasks: {} }, ''), ...progress },
    ...rest,
  },
});
const work = (fields) => ({
  isRouted: true,
  hasInstructions: true,
  reads: [],
  isMerging: () => false,
  hasLogEntry: () => false,
  unproved: () => [],
  files: () => [],
  rules: () => [],
  components: () => [['Button', 'ui/Button.tsx']],
  ...fields,
});
const tool = (name, input = {}) => ({ tool: name, input });
const EDIT = tool('Edit', { file_path: 'src/app.js', old_string: '41', new_string: '42' });
const SED = 'sed -i s/41/42/ src/app.js';
const UNROUTED = { isRouted: false };

describe.each(
  Object.entries({
    routing: [
      [tool('Read', { file_path: 'a' }), UNROUTED, 'deny'],
      ['ls', UNROUTED, 'deny'],
      ['git commit -m x', UNROUTED, 'deny'],
      ['git log | head', UNROUTED, 'pass'],
      [tool('ToolSearch'), UNROUTED, 'pass'],
      [tool('mcp__wogi__route'), UNROUTED, 'pass'],
      ['ls', {}, 'pass'],
    ],
    task: [
      [EDIT, {}, 'deny'],
      [SED, {}, 'deny'],
      ['rm notes.txt', {}, 'deny'],
      [SED, task(), 'pass'],
      ['git pull --rebase && git commit -am x && git push', {}, 'pass'],
      ['echo 1 > ~/note; echo 1 > dist/a; cat src/app.js', {}, 'pass'],
      ['echo 1 > torn.js', {}, 'pass'],
      [SED, { isMerging: () => true }, 'pass'],
      [SED, task({ level: 'L3', progress: changed('a', 'b', 'c', 'd', 'e') }), 'deny'],
      [SED, task({ level: 'L3', progress: changed('a', 'b', 'c', 'd', 'a.test.js') }), 'pass'],
    ],
    todo: [
      [tool('TaskCreate', { subject: 'Add coupons' }), {}, 'deny'],
      [tool('TodoWrite', { todos: [{ content: 'Fix rounding' }] }), {}, 'deny'],
      [tool('TaskCreate', { subject: 'Read the cache' }), {}, 'pass'],
      [tool('TaskCreate', { subject: 'Create a commit' }), {}, 'pass'],
      [tool('TaskCreate', { subject: 'Add coupons' }), task(), 'pass'],
    ],
    phase: [
      [EDIT, task({ phase: 'exploring' }), 'deny'],
      [SED, task({ phase: 'validating' }), 'deny'],
      ['npm test', task({ phase: 'spec_review' }), 'deny'],
      ['npm test', task({ phase: 'exploring' }), 'pass'],
      ['grep -r x src', task({ phase: 'spec_review' }), 'pass'],
      [EDIT, task(), 'pass'],
    ],
    'phase-read': [
      [EDIT, { ...task(), hasInstructions: false }, 'deny'],
      [tool('mcp__wogi__status'), { ...task(), hasInstructions: false }, 'pass'],
      [EDIT, task(), 'pass'],
    ],
    scope: [
      [SED, task({ files: ['docs'] }), 'warn'],
      [SED, task({ files: ['src/*.js'] }), 'pass'],
      ['echo > package.json', task({ files: ['docs'] }), 'pass'],
      [SED, task(), 'pass'],
      [SED, task({ boundaries: ['src/'] }), 'deny'],
      ['rm -r src', task({ boundaries: ['src/app.js'] }), 'deny'],
    ],
    'bugfix-scope': [
      [SED, task({ level: 'L3', type: 'bugfix', progress: changed('a', 'b') }), 'warn'],
      [SED, task({ level: 'L3', type: 'bugfix', progress: changed('a', 'tests/b') }), 'pass'],
      [SED, task({ type: 'bugfix', progress: changed('a', 'b') }), 'pass'],
    ],
    'scope-mutation': [
      ['touch a b', task({ type: 'fix' }), 'warn'],
      ['touch a a.test.js', task({ type: 'fix' }), 'pass'],
      ['touch a b', task(), 'pass'],
      ['rm notes.txt', task(), 'warn'],
      ['rm notes.txt', task({ files: ['notes.txt'] }), 'pass'],
      ['rm notes.txt', task({ progress: changed('+notes.txt') }), 'pass'],
    ],
    strike: [
      [1, [], 'pass'],
      [2, [], 'deny'],
      [2, ['hypothesis'], 'pass'],
      [3, ['hypothesis'], 'deny'],
      [3, ['spec'], 'pass'],
      [4, ['hypothesis', 'spec'], 'deny'],
    ].map(([strikes, remedies, verdict]) => [SED, task({ progress: { strikes, remedies } }), verdict]),
    'research-evidence': [
      [[], 'deny'],
      [['a'], 'pass'],
    ].map(([reads, verdict]) => [
      tool('mcp__wogi__spec_submit'),
      task({ phase: 'exploring', progress: { reads } }),
      verdict,
    ]),
    'commit-log': [
      ['git commit -m x', task(), 'deny'],
      ['cd src && bash -c "git -c a=b commit -am x"', task(), 'deny'],
      ['git commit -m x', { ...task(), hasLogEntry: () => true }, 'pass'],
      ['git commit -m x', {}, 'pass'],
      ['echo git commit', task(), 'pass'],
    ],
    deploy: [
      ['npx vercel deploy --prod', { unproved: () => ['npm test'] }, 'deny'],
      ['vercel deploy', {}, 'pass'],
      ['echo vercel deploy; npm test', { unproved: () => ['npm test'] }, 'pass'],
    ],
    'component-reuse': [
      ['touch src/SubmitButton.tsx', task(), 'warn'],
      ['touch src/ButtonGroupTable.tsx', task(), 'pass'],
      ['touch src/Button.test.tsx', task(), 'pass'],
    ],
  }),
)('%s', (gate, cases) => {
  test.each(cases)('%j, case %#', async (call, fields, decision) => {
    expect(
      (await judge(box, call, { gate, work: work(fields), gaps: [{ path: 'dist', why: 'ignored' }] })).decision,
    ).toBe(decision);
  });
});

test('the scope gates deny by config, and a boundary denies whatever the config', async () => {
  const decision = async (scopeGating, fields) =>
    (
      await judge(sandbox({ files: { '.workflow/config.json': { enforcement: { scopeGating } } } }), 'touch a', {
        work: work(task(fields)),
      })
    ).decision;
  expect([
    await decision({ mode: 'block' }, { files: ['b'] }),
    await decision(true, { files: ['b'] }),
    await decision(false, { boundaries: ['a'] }),
  ]).toEqual(['deny', 'warn', 'deny']);
});

test.each([
  [1, 0, 'deny'],
  [2, 0, undefined],
  [0, 3, 'warn'],
])('research-required: %i reads of 2 after %i re-prompts gives %s', async (reads, attempts, decision) => {
  const lack = lackByCount(reads, 2, { project: box.located, disk: realDisk });
  expect(lack && judgeAnswer(lack, attempts, await loadSettings(box.located)).decision).toBe(decision);
});

test.each(readCases('prompts.jsonl'))('research-required, for $prompt', ({ prompt, research = false }) => {
  expect(routeOf(prompt, [])?.as === 'question' && !needsNoRead(prompt) && topicOf(prompt) === 'code').toBe(research);
});

test.each([
  ['yes, go on', 'follow-up'],
  ['commit and push', 'follow-up'],
  ['run the tests', 'follow-up'],
  ['start wf-1', 'task'],
  ['/wogi-start wf-1', 'task'],
  ['what is a monad?', 'question'],
  ['can you add a button?', undefined],
  ['Why is it slow? Fix it.', undefined],
  ['/wogi-start add coupons', undefined],
])('"%s" is routed as %s', (prompt, route) => expect(routeOf(prompt, ['wf-1'])?.as).toBe(route));

test.each(['quick: where is the limit set?', 'which branch are we on?', 'do the tests pass?'])(
  '"%s" needs no research',
  (prompt) => expect(needsNoRead(prompt)).toBe(true),
);

test.each([
  ['npx tsc --noEmit', false],
  ['npm run lint && npm run build', false],
  ['test -f src/a.js', false],
  ['node --check a.js', false],
  ['npm test || true', false],
  ['npm test | tail -5', false],
  ['if node t.js; then echo PASS; else echo FAIL; fi', false],
  ['node t.js | grep -E "pass|fail"', false],
  ['node cli.js | grep -q hello', true],
  ['node test.js', true],
  ['npm run build && node dist/check.js', true],
])('%s can prove a criterion: %s', (command, proves) =>
  expect(whyNoProof(command, effectsIn(box, command), []) === undefined).toBe(proves),
);

test('a deploy asks when no check is configured', async () => {
  const bare = sandbox({ files: { '.workflow/config.json': { deployGate: { commands: ['./ship.sh'] } } } });
  expect((await judge(bare, './ship.sh', { work: work({}) })).decision).toBe('ask');
});

test.each([
  ['what is the capital of France?', false],
  ['What is the latest version of React?', false],
  ['run the tests', false],
  ['abort the rebase', false],
  ['what is the purpose of the Button component?', true],
  ['what is the version of React that we use?', true],
])('whatever the route, "%s" needs reading: %s', (prompt, needs) =>
  expect(!needsNoRead(prompt) && topicOf(prompt) === 'code').toBe(needs),
);
