import type { Tokens, Usage } from './usage.js';

/** Dollars for a million tokens, and how many times dearer they are in fast mode or after a long prompt. */
interface Price {
  input: number;
  output: number;
  cacheRead: number;
  fast?: number;
  longPrompt?: { above: number; factor: number };
}

/** By family and version. A contract test compares these with claude's own. */
const PRICES: [models: RegExp, price: Price][] = [
  [/^haiku-3-5$/, { input: 0.8, output: 4, cacheRead: 0.08 }],
  [/^haiku-4-5$/, { input: 1, output: 5, cacheRead: 0.1 }],
  [/^haiku-5-5$/, { input: 0.1, output: 0.5, cacheRead: 0.01, longPrompt: { above: 100_000, factor: 5 } }],
  [/^sonnet-(3-[57]|4-[056])$/, { input: 3, output: 15, cacheRead: 0.3 }],
  [/^sonnet-5-0$/, { input: 2, output: 10, cacheRead: 0.2 }],
  [/^sonnet-5-[56]$/, { input: 2, output: 10, cacheRead: 0.1 }],
  [/^opus-4-[01]$/, { input: 15, output: 75, cacheRead: 1.5 }],
  [/^opus-4-5$/, { input: 5, output: 25, cacheRead: 0.5 }],
  [/^opus-4-[67]$/, { input: 5, output: 25, cacheRead: 0.5, fast: 6 }],
  [/^opus-(4-8|5-0)$/, { input: 5, output: 25, cacheRead: 0.5, fast: 2 }],
  [/^opus-5-[56]$/, { input: 4, output: 20, cacheRead: 0.2, fast: 2 }],
  [/^(fable|mythos)-5-0$/, { input: 10, output: 50, cacheRead: 1 }],
  [/^(fable|mythos)-5-1$/, { input: 10, output: 50, cacheRead: 0.25 }],
  [/^(fable|mythos)-5-2$/, { input: 8, output: 40, cacheRead: 0.2, fast: 2 }],
];

/** A model with no price counts high, so that a budget ends early rather than late. */
const GUESSES = {
  /** New versions of these come often, and none has lately cost more than this. */
  everyday: { input: 5, output: 25, cacheRead: 0.5, fast: 2 },
  dearest: { input: 10, output: 50, cacheRead: 1, fast: 2 },
};

/** Times the price of input. */
const CACHE_WRITE = { fiveMinutes: 1.25, oneHour: 2 };
const US_ONLY_FACTOR = 1.1;
const WEB_SEARCH_USD = 0.01;

export const hasPrice = (model: string): boolean => priceOf(model) !== undefined;

/** What one reply costs, in dollars. */
export function costOf(model: string, usage: Usage): number {
  const price = priceOrGuess(model);
  const speedFactor = usage.speed === 'fast' ? (price.fast ?? 1) : 1;
  const regionFactor = usage.inference_geo === 'us' ? US_ONLY_FACTOR : 1;

  // The reply's own counts leave out what an advisor has used.
  const advice = (usage.iterations ?? [])
    .filter(({ type }) => type === 'advisor_message')
    .reduce((sum, advisor) => sum + costOfTokens(priceOrGuess(advisor.model ?? model), advisor), 0);
  const searches = (usage.server_tool_use?.web_search_requests ?? 0) * WEB_SEARCH_USD;

  return (costOfTokens(price, usage) * speedFactor + advice) * regionFactor + searches;
}

function costOfTokens({ input, output, cacheRead, longPrompt }: Price, tokens: Tokens): number {
  const { input_tokens: fresh, cache_read_input_tokens: read, cache_creation_input_tokens: written } = tokens;
  const forAnHour = Math.min(written, tokens.cache_creation?.ephemeral_1h_input_tokens ?? 0);
  const paidAsInput = fresh + (written - forAnHour) * CACHE_WRITE.fiveMinutes + forAnHour * CACHE_WRITE.oneHour;
  const factor = longPrompt && fresh + read + written > longPrompt.above ? longPrompt.factor : 1;

  return ((paidAsInput * input + tokens.output_tokens * output + read * cacheRead) * factor) / 1e6;
}

const priceOrGuess = (model: string): Price =>
  priceOf(model) ?? (/(haiku|sonnet|opus)-\d(?!\d)/i.test(model) ? GUESSES.everyday : GUESSES.dearest);

/** Providers wrap the name, as in `us.anthropic.claude-opus-4-1-20250805-v1:0`, and older names have the version first. */
function priceOf(model: string): Price | undefined {
  const name = model.toLowerCase().replace(/claude-(\d[-.]\d)-([a-z]+)/, '$2-$1');
  const [, family, major, minor = '0'] =
    /(haiku|sonnet|opus|fable|mythos)-(\d)(?!\d)(?:[-.](\d\d?)(?!\d))?/.exec(name) ?? [];
  return PRICES.find(([models]) => models.test(`${family}-${major}-${minor}`))?.[1];
}
