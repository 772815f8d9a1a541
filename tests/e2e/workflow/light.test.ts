import { expect, test } from 'vitest';
import { wogi } from '../../support/queue.js';
import { CLAUDE } from '../../support/repo.js';
import { graded, NO_REVIEWERS, runsOf, scriptReviewer } from '../../support/reviewers.js';
import { BYPASS, bash, call, lastWords, PLAN_MODE, writesPlan } from '../../support/sandbox.js';
import { CART, FIX, FIXED_CART, SHOP, TOTAL_TEST, testFile } from '../../support/shop.js';
import { served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const say = (text) => ({ say: text });
const writes = (files) =>
  bash(
    Object.entries(files)
      .map(([name, text]) => `cat > ${name} <<'EOF'\n${text}EOF`)
      .join('\n'),
  );

/** The shop, as `wogi init` leaves it. */
async function initialised(script, { testScript = 'node --test', config = {} } = {}) {
  const box = await served(script, { files: { ...SHOP, 'package.json': { scripts: { test: testScript } } } });
  box.sh('git init -q');
  await box.wogi(['init', '--yes']);
  const written = JSON.parse(box.read('.workflow/config.json'));
  box.write({ '.workflow/config.json': { ...written, reviewers: NO_REVIEWERS, ...config } });
  box.sh('git add -A && git commit -qm start');
  return box;
}

const withExport = (line) => ({ 'cart.js': `${FIXED_CART}${line}\n` });
const FIRST = 'exports.first = (prices) => prices[0];';
const LAST = 'exports.last = (prices) => prices.at(-1);';
const CRITERION = 'node --test test/last.js';

/** Each prompt, the replies that it takes with no wogi, and the verdict. Only the spec's two calls are for wogi's sake. */
const AFTERNOON = [
  ['how does total() add up?', [bash('cat cart.js'), say('With reduce.')]],
  [
    'AssertionError: 2 == 3 at total, have a look',
    [bash('grep -n total cart.js'), writes({ ...FIX, ...TOTAL_TEST }), say('Mended.')],
    'Done, and proved',
  ],
  ['commit', [bash('git add -A && git commit -qm Fix'), say('Committed.')]],
  [
    'Add a way to get the first price',
    [writes({ ...withExport(FIRST), 'test/first.js': testFile('first', 'cart.first([4]), 4') }), say('Added.')],
    'Done, and proved',
  ],
  [
    'also export it as head',
    [writes(withExport(`${FIRST}\nexports.head = exports.first;`)), say('Done!')],
    'Not verified',
  ],
  ['Actually no, drop head again', [writes(withExport(FIRST)), say('Dropped.')], 'The files are as'],
  ['document it in the README', [writes({ 'README.md': 'See first().\n' }), say('Written.')], 'Done. No check'],
  ['¿dónde se define count?', [say('En cart.js.')]],
  [
    'Unrelated: I want the last price. Write a spec.',
    [
      wogi('task_start', { title: 'Last price', type: 'feature', level: 'L2' }),
      wogi('spec_submit', {
        summary: 'One more export.',
        files: ['cart.js'],
        criteria: [{ text: 'It gives the last price', command: CRITERION }],
      }),
      writes({ ...withExport(`${FIRST}\n${LAST}`), 'test/last.js': testFile('last', 'cart.last([4, 5]), 5') }),
      bash(CRITERION),
      say('Specified and built.'),
    ],
    'Done, and proved',
  ],
];

test('an afternoon takes no request for wogi but those for a spec, no refusal, and no key', async () => {
  const box = await initialised(Object.fromEntries(AFTERNOON.map(([prompt, steps]) => [prompt, steps])));
  const terminal = await box.start(BYPASS, { cols: 160, rows: 50 });

  for (const [prompt, steps, verdict] of AFTERNOON) {
    const first = box.model.requests.length;
    const sinceReply = () => terminal.pane.split(`● ${steps.at(-1).say}`)[1] ?? '';
    await terminal.prompt(prompt);
    await terminal.until(() => /✻ \S+ for/.test(sinceReply()));
    // On a busy machine the checks outlast wogi's patience.
    if (sinceReply().includes('in the background'))
      await terminal.until(async () => !(await box.json(['status'])).task);
    else expect(/wogi: (.*)/.exec(sinceReply())?.[1] ?? '').toMatch(new RegExp(`^${verdict ?? '$'}`));
    expect(box.model.requests.length - first, prompt).toBe(steps.length);
  }

  expect(box.model.requests.map(lastWords).join('\n')).not.toMatch(/wogi's \S+ gate|Refused/);
  expect((await box.wogi(['task', 'list', '--all'])).stdout.match(/ done /g)).toHaveLength(3);
  expect(box.sh('git log --format=%s')).toBe('Fix\nstart');
});

test('with -p the verdict goes to standard error, and the rest stays as claude has it', async () => {
  const broken = writes({ 'cart.js': CART.replace('prices.length', '0') });
  const box = await initialised({ 'Count less': [broken, say('All done.'), say('It is meant.')] });
  const { stdout, stderr, exitCode } = await box.wogi(['-p', 'Count less', ...BYPASS]);
  expect({ stdout, exitCode }).toEqual({ stdout: 'It is meant.', exitCode: 0 });
  expect(stderr).toMatch(/^wogi: Not done\. `npm test` fails: .*counts\.$/);
  expect(box.model.requests).toHaveLength(3);
});

test('a plan that is approved in plan mode is the spec, and the work follows at once', async () => {
  const plan = [{}, call('ExitPlanMode', {}), writes({ ...FIX, ...TOTAL_TEST }), say('Built.')];
  const box = await initialised({ 'Mend the total': plan }, { config: { process: 'strict' } });
  plan[0].when = async () => Object.assign(plan[0], writesPlan(box, '# Count every price\nDrop the slice.\n'));
  await box.wogi(['task', 'add', 'Totals', '--level', 'L1']);
  const [{ id }] = await box.json(['task', 'list']);
  await box.wogi(['task', 'start', id]);

  const terminal = await box.start(PLAN_MODE);
  await terminal.prompt('Mend the total');
  await terminal.choose('Would you like to proceed?');
  await terminal.sees('Built.');

  expect(box.read('cart.js')).toBe(FIXED_CART);
  expect(box.read(`.workflow/changes/${id}.md`)).toContain('Drop the slice.');
  expect(box.model.requests).toHaveLength(plan.length);
});

test('a decision wakes an idle claude, and leaves a draft as it is', async () => {
  const spec = (summary) => wogi('spec_submit', { summary, files: ['cart.js'], criteria: [] });
  const box = await initialised({
    'Rework the cart': [
      bash('cat cart.js'),
      wogi('task_start', { title: 'Rework', type: 'feature', level: 'L1' }),
      spec('Everything.'),
      say('Waiting.'),
    ],
    'my decision': [spec('Less.'), say('Waiting again.')],
  });
  const terminal = await box.start();
  await terminal.prompt('Rework the cart');
  await terminal.sees('Waiting.');
  await box.wogi(['reject', 'Too much']);
  await terminal.sees('Waiting again.');
  expect(box.heard).toContain('rejected the spec: Too much');

  box.script['my decision'] = [say('Going on.')];
  terminal.send('half a thought');
  await terminal.sees('half a thought');
  terminal.send(KEYS.f4);
  await terminal.sees('Enter approve');
  terminal.send(KEYS.enter);
  await terminal.sees('Going on.');
  await terminal.sees(/❯.half a thought\s*$/m, 'pane');
  expect(lastWords(box.model.requests.at(-1))).toContain('has approved the spec');
  expect(box.heard).not.toContain('half a thought');
});

test.each(['light', 'strict'])('the %s process adds under 4,000 characters to the first request', async (process) => {
  const box = await initialised({}, { config: { process } });
  const sizes = [];
  for (const terminal of [box.terminal(CLAUDE, BYPASS), await box.start()]) {
    await terminal.ready();
    await terminal.prompt('Change the cart');
    await terminal.sees('Done.');
    sizes.push(JSON.stringify(box.model.requests.at(-1)).length);
  }
  expect(box.heard).toContain('mcp__wogi__task_add');
  expect(sizes[1] - sizes[0]).toBeLessThan(4000);
});

test("a task that has outgrown its level is judged at the turn's end, and the evaluator's fail sends the agent back", async () => {
  const parts = Object.fromEntries([...'abcde'].map((name) => [`${name}.js`, '// A part.\n']));
  const steps = [writes({ ...FIX, ...TOTAL_TEST, ...parts }), say('Split.'), bash('echo >> a.js'), say('Mended.')];
  const box = await initialised({ 'Split the cart': steps }, { config: { reviewers: {} } });
  scriptReviewer(box, 'evaluator', [graded('fail', 'cart.js')], [graded('pass', 'cart.js')]);

  const { stdout, stderr } = await box.wogi(['-p', 'Split the cart', ...BYPASS]);
  expect(stdout).toBe('Mended.');
  expect(stderr).toMatch(/^wogi: Done, and proved/);
  expect(runsOf(box, 'evaluator')).toHaveLength(2);
});
