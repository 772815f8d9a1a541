import { expect, test } from 'vitest';
import { Meter } from '../../supervisor/claude/cost/meter.js';
import { CLAUDE } from '../support/repo.js';
import { bash } from '../support/sandbox.js';
import { served } from '../support/test-sandbox.js';

const PLAIN = {
  input_tokens: 1000,
  output_tokens: 2000,
  cache_read_input_tokens: 30_000,
  cache_creation_input_tokens: 4000,
};

/** A conversation with a reply of each kind that claude prices differently. */
const REPLIES = [
  PLAIN,
  { ...PLAIN, speed: 'fast' },
  { ...PLAIN, cache_read_input_tokens: 110_000 },
  { ...PLAIN, cache_creation: { ephemeral_1h_input_tokens: 3000, ephemeral_5m_input_tokens: 1000 } },
  { ...PLAIN, inference_geo: 'us', server_tool_use: { web_search_requests: 2 } },
  {
    ...PLAIN,
    iterations: [
      { ...PLAIN, type: 'advisor_message', model: 'claude-opus-4-8' },
      { ...PLAIN, type: 'message' },
    ],
  },
];

/** One for each row of wogi's prices, in the spellings of several providers. */
const MODELS = `opus sonnet[1m] haiku fable claude-3-5-haiku-20241022 claude-haiku-4-5@20251001 claude-sonnet-5
  us.anthropic.claude-sonnet-4-5-20250929-v1:0 anthropic/claude-opus-4.1 claude-opus-4-5 claude-opus-4-7
  global.anthropic.claude-opus-5 claude-fable-5 claude-fable-5-1`.split(/\s+/);

async function costsOf(model: string) {
  const steps = REPLIES.map((usage, index) => ({
    ...(index < REPLIES.length - 1 ? bash('true') : { say: 'Done.' }),
    usage,
  }));
  const box = await served({ go: steps });
  const env = { CLAUDE_CODE_DISABLE_LEGACY_MODEL_REMAP: '1' };
  const meter = new Meter();
  const { stdout } = await box.run(
    CLAUDE,
    ['-p', 'go', '--model', model, '--output-format', 'json', '--permission-mode', 'manual'],
    { env },
  );

  // As if resumed, so that the meter goes by the replies and not by claude's total.
  meter.follow(box.sh('ls ~/.claude/projects/*/*.jsonl'), false);
  meter.read();
  return { wogi: meter.costUsd, claude: JSON.parse(stdout).total_cost_usd };
}

test.each(MODELS)('%s costs what wogi reckons', async (model) => {
  const { wogi, claude } = await costsOf(model);
  expect(wogi).toBeCloseTo(claude, 6);
});

test.each(['house-model', 'claude-sonnet-9'])(
  "%s, which neither knows, counts higher than claude's guess",
  async (model) => {
    const { wogi, claude } = await costsOf(model);
    expect(wogi).toBeGreaterThan(claude);
  },
);
