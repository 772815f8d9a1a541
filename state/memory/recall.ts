import MiniSearch from 'minisearch';
import { clip } from '../text/phrases.js';
import { oneLine } from '../text/printable.js';
import { formsOf, stemOf, stemsIn, wordsIn } from '../text/words.js';
import type { Entry } from './entries.js';

const MOST_CANDIDATES = 300;
const HALF_LIFE_DAYS = 90;

/** Ranks entries by their words, in any form, and favours the recent. */
export function recall(entries: readonly Entry[], query: string, limit: number, now: number = Date.now()): Entry[] {
  const recency = ({ date }: Entry): number =>
    1 + 0.5 ** (Math.max(0, now - (Date.parse(date ?? '') || now)) / 86_400_000 / HALF_LIFE_DAYS);
  const candidates = shortList(entries, query, recency);
  const stems = new Map<string, string | undefined>();
  const index = new MiniSearch({
    fields: ['text'],
    tokenize: wordsIn,
    processTerm: (word) => (stems.has(word) ? stems : stems.set(word, stemOf(word))).get(word),
  });
  index.addAll(candidates.map(({ text }, id) => ({ id, text })));
  return index
    .search(query, { boostDocument: (id) => (candidates[id] ? recency(candidates[id]) : 1) })
    .slice(0, limit)
    .flatMap(({ id }) => candidates[id] ?? [])
    .map((entry) => ({
      ...entry,
      text: clip(
        oneLine(entry.text.replace(/^\*\*(Type|Checks)\*\*:.*/gm, '').replace(/\*\*(\w[^*\n]*)\*\*/g, '$1')),
        400,
      ),
    }));
}

/** Indexing everything would take far longer than the search, so only entries that hold the rarer words are indexed. */
function shortList(entries: readonly Entry[], query: string, recency: (entry: Entry) => number): Entry[] {
  const scores = new Map<Entry, number>();
  for (const stem of stemsIn(query)) {
    const pattern = formsOf(stem);
    const holders = entries.filter(({ text }) => pattern.test(text));
    for (const entry of holders)
      scores.set(entry, (scores.get(entry) ?? 0) + Math.log(1 + entries.length / holders.length));
  }
  return [...scores]
    .map(([entry, score]) => ({ entry, score: score * recency(entry) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_CANDIDATES)
    .map(({ entry }) => entry);
}

export const describeEntry = ({ source, date, text }: Entry): string =>
  `- ${text} [${source}${date ? `, ${date}` : ''}]`;
