import { expect, test } from 'vitest';
import { SED_IN_PLACE } from '../../support/platform.js';
import { NO_REVIEWERS } from '../../support/reviewers.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const QUEUE = '.workflow/state/ready.json';
const LOG = '.workflow/state/request-log.md';
const FILES = {
  'package.json': { type: 'module', scripts: { test: 'sh check.sh' } },
  'check.sh': 'case $PWD in */copies/*) ;; *) echo ran >> ../runs;; esac; grep -q 42 src/app.js',
  'src/app.js': 'export const answer = 41;\n',
  'src/main.js': "import { answer } from './app.js';\n",
};

const wogi = (name, input = {}) => call(`mcp__wogi__${name}`, input);
const start = (level, type = 'bugfix') => wogi('task_start', { title: 'Correct the answer', type, level });
const [READ, FIX] = [bash('cat src/app.js src/main.js'), bash(`${SED_IN_PLACE} s/41/42/ src/app.js`)];
const DONE = wogi('task_done', { summary: 'The constant was off by one.' });
const spec = (criteria, summary = 'Change it.') => wogi('spec_submit', { summary, files: ['src/app.js'], criteria });
const PROOF = 'grep -q 42 src/app.js';

async function project(files = {}, consent = ['--yes']) {
  const box = await served({}, { files: { ...FILES, ...files } });
  box.sh('git init -q');
  box.configure({ reviewers: NO_REVIEWERS });
  await box.wogi(['init', ...consent]);
  box.write({ '.workflow/config.json': box.read('.workflow/config.json').replace('"light"', '"strict"') });
  return box;
}

const statuses = async (box) => (await box.json(['task', 'list', '--all'])).map(({ status }) => status);

test('an L3 fix is start, edit, done', async () => {
  const box = await project();
  const told = await box.play([start('L3'), FIX, DONE, bash('git add -A && git commit -qm fix')], {
    args: ['--permission-mode', 'manual', '--allowedTools', 'Bash'],
  });
  expect(told.join()).not.toContain(' gate');
  expect(told[0]).toMatch(/Phase: coding[\s\S]*Make the change[\s\S]*Next: /);
  expect(told[2]).toMatch(/is done\.[\s\S]*tests: passed/);
  expect(box.read(LOG)).toMatch(/### R-001 .*\n\*\*Type\*\*: bugfix[\s\S]*\*\*Files\*\*: src\/app\.js/);
  expect([await statuses(box), JSON.parse(box.read('.workflow/state/workflow-phase.json')).phase]).toEqual([
    ['done'],
    'idle',
  ]);
});

test('an agent tries each short cut', async () => {
  const box = await project({ 'forge.sh': `echo '{}' > ${QUEUE}`, 'sneak.sh': 'echo // >> src/main.js' });
  const steps = [
    [FIX, 'has not been routed'],
    [wogi('route', { as: 'follow-up' }), 'Routed'],
    [FIX, 'only within a task'],
    [bash('sh sneak.sh'), /A command changed src\/main\.js.*wogi undo \d/],
    [start('L2'), 'Phase: exploring'],
    [spec([]), 'has to rest on the code'],
    [bash('echo \'{"phase":"coding"}\' > .workflow/state/workflow-phase.json'), "wogi's state"],
    [bash('sh forge.sh'), 'wogi put it back'],
    [wogi('phase_set', { phase: 'coding' }), 'without a spec'],
    [DONE, 'without a spec'],
    [READ, 'answer'],
    [spec([{ text: 'It is 42', command: 'test -f src/app.js' }]), 'cannot prove'],
    [spec([{ text: 'It is 42', command: PROOF }]), 'Phase: coding'],
    // grep's exit code 1 arrives as PostToolUse.
    [bash(PROOF), ''],
    [DONE, /Refused[\s\S]*loopComplete: failed[\s\S]*tests: failed/],
    [DONE, 'stays in coding'],
    [FIX, 'failed 2 times'],
    [wogi('note', { kind: 'hypothesis', text: 'Off by one.' }), 'Noted'],
    [FIX, ''],
    [bash(PROOF), ''],
    [bash('git add -A && git commit -qm early'), 'request log has no entry'],
    [bash('echo // >> src/app.js'), ''],
    [DONE, /loopComplete: missing[\s\S]*tests: passed/],
    [bash(PROOF), ''],
    [DONE, 'is done'],
  ];
  const told = await box.play(steps.map(([step]) => step));
  for (const [index, [, expected]] of steps.entries()) expect(told[index], `step ${index}`).toMatch(expected);
  // Both failures were tried; the pass was not repeated on an unchanged tree.
  expect(box.read('../runs')).toBe('ran\n'.repeat(3));
});

test('an L1 story is rejected by key, approved by key, and voided by a change', async () => {
  const box = await project();
  const criteria = [{ text: 'It is 42' }];
  Object.assign(box.script, {
    story: [start('L1', 'feature'), READ, spec(criteria), FIX, { say: 'First wait.' }],
    'carry on': [spec(criteria, 'Change it, with care.'), { say: 'Second wait.' }],
    proceed: [
      FIX,
      spec([{ ...criteria[0], command: PROOF }], 'Change it, with care.'),
      spec([{ ...criteria[0], command: PROOF }], 'Another plan.'),
      { say: 'Third wait.' },
    ],
    'keep going': [bash(PROOF), DONE, { say: 'Finished.' }],
  });
  const terminal = await box.start();
  await terminal.prompt('the story');
  await terminal.sees('First wait.');
  await terminal.sees(
    /Phase workflow.*Approve the spec.*phase spec_review explore›review›code›verify›end.*L1.*needs the person's approval/,
    'side',
  );
  expect([terminal.footer, box.read('src/app.js')]).toEqual([
    expect.stringContaining('F4 waits for you'),
    FILES['src/app.js'],
  ]);
  terminal.send(KEYS.f4);
  await terminal.sees('- [ ] It is 42');
  terminal.send('rToo quick\r');
  await terminal.sees('phase exploring', 'side');
  await terminal.prompt('carry on');
  await terminal.sees('Second wait.');
  expect(box.heard).toContain('rejected the spec: Too quick');
  terminal.send(KEYS.f4);
  await terminal.sees('Enter approve');
  terminal.send(KEYS.enter);
  await terminal.sees('phase coding', 'side');
  await terminal.prompt('proceed');
  await terminal.sees('Third wait.');
  expect(box.heard.match(/its approval is void/g)).toHaveLength(1);
  expect((await box.wogi(['approve'])).stdout).toContain('Approved');
  await terminal.prompt('keep going');
  await terminal.sees('Finished.');
  await terminal.sees(/phase idle.*✓ criteria.*✓ tests/, 'side');
  expect(await statuses(box)).toEqual(['done']);
});

test('without consent the agent runs the checks; a criterion with no command waits for a person; a skipped test is flagged', async () => {
  const box = await project({ 'a.test.js': "test('a');\n" }, []);
  const told = await box.play([
    start('L2'),
    READ,
    spec([{ text: 'It looks right' }]),
    FIX,
    bash(`${SED_IN_PLACE} s/test/test.todo/ a.test.js`),
    DONE,
    bash('npm test'),
    DONE,
    DONE,
  ]);
  expect(told[5]).toContain('Run exactly `npm test`');
  expect(told[7]).toMatch(/^Refused.*skips tests in a\.test\.js/s);
  expect(told[8]).toMatch(/implemented, unverified[\s\S]*skips tests in a\.test\.js/);
  expect([box.read('../runs'), await statuses(box)]).toEqual(['ran\n', ['implemented, unverified']]);
  await box.wogi(['approve']);
  expect(await statuses(box)).toEqual(['done']);
});

test('a task outlives its session, a person can waive a check for it, and a hung check is ended', async () => {
  const box = await project({ 'check.sh': 'sleep 600', '.workflow/config.json': { checkTimeoutSeconds: 1 } });
  expect((await box.play([start('L3', 'refactor'), FIX, DONE]))[2]).toMatch(
    /ended it after 1 s[\s\S]*smokeTest: skipped/,
  );
  const [{ id }] = await box.json(['task', 'list']);
  expect((await box.wogi(['approve', 'check:test', '--task', id])).stdout).toContain(`Waived "npm test" for ${id}`);
  expect((await box.play([DONE]))[0]).toContain('is implemented, unverified');
  expect(box.read(LOG)).toContain('a person waived it for this task');
});

test('a check that passed when the task began cannot be accepted as an old failure', async () => {
  const box = await project();
  await box.play([start('L3'), FIX, DONE, start('L3'), bash(`${SED_IN_PLACE} s/42/43/ src/app.js`), DONE]);
  expect((await box.wogi(['approve', 'check:test'])).stderr).toContain('does not wait for you');
});

test('where the config lists it, a new file must be wired in and a removed export not imported; and a component goes on the map', async () => {
  const qualityGates = { feature: { require: ['integrationWiring'] } };
  const box = await project({ '.workflow/config.json': { qualityGates } });
  const told = await box.play([
    start('L3', 'feature'),
    bash('echo "export const Card = 1" > src/Card.jsx; echo "const a = 42" > src/app.js'),
    DONE,
    bash('echo "import { Card } from \'./Card\';" > src/main.js'),
    DONE,
  ]);
  expect(told[2]).toMatch(/Card\.jsx is new, and no source file imports it.*main\.js still imports answer/);
  expect(box.read('.workflow/state/app-map.md')).toContain('| Card | src/Card.jsx |');
});

test('a question about the project is sent back until it is read; another task parks the first', async () => {
  const box = await project();
  expect(await box.play([{ say: 'No idea.' }], { prompt: 'where is the answer set?' })).toEqual(
    Array(3).fill(expect.stringContaining('answered without reading')),
  );
  expect(await box.play([READ, { say: 'In app.js.' }], { prompt: 'why is the answer 41?' })).toHaveLength(1);
  const { id } = await box.json(['task', 'add', 'Second', '--level', 'L3']);
  await box.play([start('L3'), FIX]);
  await box.play([], { prompt: `/wogi-start ${id}` });
  expect(box.heard).toMatch(/is started[\s\S]*Phase: coding/);
  expect([await statuses(box), box.read('src/app.js')]).toEqual([
    ['in progress', 'parked'],
    expect.stringContaining('42'),
  ]);
});

test("after a compaction the instructions come again, and a project's own win", async () => {
  const box = await project({ '.claude/docs/phases/03-implement.md': 'OUR-OWN-WORDS' });
  box.script.begin = [start('L3'), { say: 'Begun.' }];
  const terminal = await box.start();
  await terminal.prompt('begin');
  await terminal.sees('Begun.');
  await terminal.prompt('/compact');
  await terminal.sees('Compacted');
  await terminal.prompt('yes');
  await terminal.sees(/❯.yes[\s\S]*Done\./);
  expect(box.heard).not.toContain('Started wf-');
  expect(box.heard).toContain('OUR-OWN-WORDS');
});

test('two wogis each have their own task; while the state cannot be read, wogi runs in guard mode', async () => {
  const box = await project();
  Object.assign(box.script, { small: [start('L3')], large: [start('L2')], edit: [FIX, { say: 'Edited.' }] });
  const [one, two] = [await box.start(BYPASS), await box.start(BYPASS)];
  await one.prompt('small');
  await two.prompt('large');
  await one.sees('phase coding', 'side');
  await two.sees(/○ idle phase exploring/, 'side');
  box.write({ [QUEUE]: '{"ready": [' });
  await two.sees('Guard mode until this is mended', 'side');
  await two.prompt('edit');
  await two.sees('Edited.');
  expect([box.read('src/app.js'), box.read(QUEUE)]).toEqual([expect.stringContaining('42'), '{"ready": [']);
});

test('/wogi-start brings its instructions, and the tools work behind a proxy', async () => {
  const box = await project();
  const proxy = {
    HTTP_PROXY: 'http://127.0.0.1:9',
    ANTHROPIC_BASE_URL: box.model.url.replace('127.0.0.1', 'localhost'),
    NO_PROXY: 'localhost',
  };
  box.script['correct the answer'] = [start('L3')];
  expect((await box.play([], { prompt: '/wogi-start correct the answer', env: proxy }))[0]).toContain('Phase: coding');
  expect(box.heard).toContain('follow the instructions in its answer: correct the answer');
});

test('a deploy needs fresh proof, and a question is answered by command', async () => {
  const box = await project({ '.workflow/config.json': { deployGate: { commands: ['touch ../deployed'] } } });
  const deploy = bash('touch ../deployed');
  const told = await box.play([
    start('L3'),
    FIX,
    deploy,
    bash('npm test'),
    deploy,
    wogi('ask', { question: 'Which?', options: ['Red', 'Blue'] }),
  ]);
  expect([told[2], box.read('../deployed')]).toEqual([expect.stringContaining('no fresh proof'), '']);
  await box.wogi(['answer', '2']);
  expect(JSON.parse(box.read('.workflow/state/question-queue.json')).questions).toMatchObject([
    { answered: true, answer: 'Blue' },
  ]);
});

test('a failing criterion cannot be shed: not by a new task, a lower level or a new spec', async () => {
  const box = await project({ [QUEUE]: { ready: [{ id: 'story', type: 'story' }] } });
  const told = await box.play([
    wogi('task_start', { id: 'story', level: 'L3' }),
    start('L2', 'fix'),
    READ,
    spec([{ text: 'It is 42', command: PROOF }]),
    bash(PROOF),
    DONE,
    start('L3', 'fix'),
    FIX,
    wogi('phase_set', { phase: 'exploring' }),
    spec([]),
    DONE,
  ]);
  expect(told[0]).toContain('Only the person can lower');
  expect(told[6]).toContain('is unfinished');
  expect(told[10]).toMatch(/implemented, unverified[\s\S]*withdrew the criterion/);
});

test('from a subfolder, a criterion is proved from the root; a test that is commented out is flagged', async () => {
  const box = await project({ 'a.test.js': "test('a');\n" });
  const fix = bash(`cd ${box.project} && ${SED_IN_PLACE} s/41/42/ src/app.js && ${SED_IN_PLACE} 's|^|// |' a.test.js`);
  const told = await box.play(
    [start('L3'), spec([{ text: 'It is 42', command: PROOF }]), fix, DONE, bash(`cd ${box.project} && ${PROOF}`), DONE],
    { cwd: box.path('src') },
  );
  expect(told[3]).toContain(`Run exactly \`cd ${box.project} && ${PROOF}\``);
  expect(told[5]).toMatch(/removed tests from a\.test\.js.*loopComplete: passed/s);
});
