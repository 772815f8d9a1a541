/** Dollars for a million tokens: input, output, and read from the cache. A contract test compares these with claude's own. */
const PRICES: [model: RegExp, input: number, output: number, cached: number][] = [
  [/haiku-5/, 0.1, 0.5, 0.01],
  [/haiku/, 1, 5, 0.1],
  [/sonnet-5/, 2, 10, 0.1],
  [/sonnet/, 3, 15, 0.3],
  [/opus-4/, 5, 25, 0.5],
  [/fable/, 8, 40, 0.2],
];
/** Claude prices a model that it does not know as its default one. */
const USUAL = [/opus/, 4, 20, 0.2] as const;
const CACHE_WRITE = 1.25;

export interface Usage {
  input_tokens: number;
  output_tokens: number;
  cache_read_input_tokens: number;
  cache_creation_input_tokens: number;
}

export function costOf(model: string, usage: Usage): number {
  const [, input, output, cached] = PRICES.find(([name]) => name.test(model)) ?? USUAL;
  const paidAsInput = usage.input_tokens + usage.cache_creation_input_tokens * CACHE_WRITE;
  return (paidAsInput * input + usage.output_tokens * output + usage.cache_read_input_tokens * cached) / 1e6;
}

const NEXT_CHEAPER: [author: RegExp, reviewer: string][] = [
  [/fable/, 'opus'],
  [/opus|^default$/, 'sonnet'],
  [/sonnet|haiku/, 'haiku'],
];

/** A model other than the author's and no dearer, or else the author's own. Claude's default is Opus. */
export const peerOf = (author = 'default'): string => NEXT_CHEAPER.find(([name]) => name.test(author))?.[1] ?? author;
