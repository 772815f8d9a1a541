import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { startGateway } from '../../support/gateway.js';
import { DONE, subjects, task, withQueue, wogi, write } from '../../support/queue.js';
import { answer, graded, scriptReviewer } from '../../support/reviewers.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

const OPUS = 'us.anthropic.claude-opus-5-v1:0';
const SIGN_IN = { apiKeyHelper: 'echo made-up-key', env: { ANTHROPIC_CUSTOM_HEADERS: 'X-Team: shop' } };
const SIGNED_IN = { 'x-api-key': 'made-up-key', 'x-team': 'shop' };

/** Tasks that each need the evaluator. */
async function evaluated(...ids: string[]) {
  const stepsOf = (id: string) => [
    wogi('spec_submit', {
      summary: 'Write it.',
      files: [`${id}.txt`],
      criteria: [{ text: 'It is there', command: `grep -qx ${id} ${id}.txt` }],
    }),
    write(id),
    bash(`grep -qx ${id} ${id}.txt`),
    DONE,
  ];
  const box = await withQueue(
    sandbox(),
    ids.map((id) => task(id, { level: 'L2' })),
    Object.fromEntries(ids.map((id) => [`make-${id}.`, stepsOf(id)])),
    { gates: { 'research-evidence': 'off' }, reviewers: {} },
  );
  scriptReviewer(box, 'evaluator', ...ids.map((id) => [graded('pass', `${id}.txt`)]));
  return box;
}

const modelsOf = (events) => events.map(({ model }) => model);

test.each([
  ['one claude', 404, []],
  ['workers', 401, ['--workers', '1']],
])(
  "with %s, a reviewer whose model gets a %i runs on the author's, and the next does so at once",
  async (_how, status, args) => {
    const box = await evaluated('a', 'b');
    const { url } = await startGateway(box, { serves: OPUS, status, needs: SIGNED_IN });
    const env = { ANTHROPIC_BASE_URL: url, ANTHROPIC_MODEL: OPUS };
    const { exitCode, of } = await box.headless([...BYPASS, ...args, '--settings', JSON.stringify(SIGN_IN)], { env });

    expect([exitCode, subjects(box)]).toEqual([0, ['make-a.', 'make-b.']]);
    expect(modelsOf(of('reviewer-started'))).toEqual(['sonnet', OPUS, OPUS]);
    expect(of('notice').filter(({ text }) => text.includes('refused sonnet'))).toHaveLength(1);
  },
);

test('a reviewer has the set-up of the subfolder where wogi was started', async () => {
  const box = await evaluated('a');
  box.script['make-a.'].splice(1, 0, bash('cd ..'));
  const { url, refused } = await startGateway(box, { serves: 'house-model', needs: SIGNED_IN });
  const settings = { ...SIGN_IN, model: 'house-model', env: { ...SIGN_IN.env, ANTHROPIC_BASE_URL: url } };
  box.write({ 'api/.claude/settings.local.json': settings });
  const { exitCode, of } = await box.headless([...BYPASS, '--add-dir', box.project], {
    cwd: box.path('api'),
    env: { ANTHROPIC_BASE_URL: 'http://127.0.0.1:9', CLAUDE_CODE_MAX_RETRIES: '0' },
  });

  expect([exitCode, modelsOf(of('reviewer-started')), refused]).toEqual([0, ['house-model'], []]);
});

test("wogi review uses a project's gateway, if claude has been told to trust the folder", async () => {
  const box = await withQueue(sandbox(), []);
  box.script["You are wogi's"] = [answer({ findings: [] })];
  const { url, refused } = await startGateway(box, { serves: OPUS });
  box.write({ 'a.js': 'pay();\n', '.claude/settings.local.json': { model: OPUS, env: { ANTHROPIC_BASE_URL: url } } });

  expect((await box.wogi(['review'])).exitCode).toBe(0);
  expect(new Set(modelsOf(box.model.requests))).toEqual(new Set([OPUS]));
  expect(refused).not.toEqual([]);

  refused.length = 0;
  writeFiles(box.home, { '.claude.json': { hasCompletedOnboarding: true } });
  await box.wogi(['review']);
  expect(refused).toEqual([]);
});

test.each([404, 401])("a level's model that gets a %i is left out of the run", async (status) => {
  const box = await withQueue(sandbox(), [task('a'), task('b')], {}, { autonomy: { models: { L3: 'haiku' } } });
  box.script['Go on. a'] = [write('a'), DONE];
  const { url } = await startGateway(box, { serves: OPUS, status });
  const { exitCode, of } = await box.headless([...BYPASS, '--model', OPUS], { env: { ANTHROPIC_BASE_URL: url } });

  expect([exitCode, subjects(box)]).toEqual([0, ['make-a.', 'make-b.']]);
  expect(of('notice').filter(({ text }) => text.includes('haiku failed'))).toHaveLength(1);
});

test('in fast mode a run stops within a reply of its budget', async () => {
  const reply = { ...bash('true'), usage: { input_tokens: 0, output_tokens: 5000, speed: 'fast' } };
  const box = await withQueue(
    sandbox(),
    [task('a')],
    { 'make-a.': Array(20).fill(reply) },
    { autonomy: { run: { costUsd: 1 } } },
  );
  const { summary } = await box.headless();

  // Each reply costs $0.20.
  expect(summary.endReason).toBe('budget');
  expect(box.model.requests.length).toBeLessThanOrEqual(6);
  expect(summary.costUsd).toBeCloseTo(box.model.requests.length * 0.2);
});
