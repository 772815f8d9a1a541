import { stemmer } from 'stemmer';

const FILLER = new Set(
  `a about again all also always an and any are as at be but by can did do does for from has have i if in into is it its
   me must my no now of on or our please should so than that the their them then these this to was we were when which will with you your`.split(
    /\s+/,
  ),
);

/** The words of a text or a name: `parseHTTPReply` and `parse_http_reply` give the same three. */
export const wordsIn = (text: string): string[] => text.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{Lo}+|\d+/gu) ?? [];

/** One form for all of a word's forms. Undefined for a word that says nothing. */
export function stemOf(word: string): string | undefined {
  const lower = word.toLowerCase();
  return FILLER.has(lower) ? undefined : stemmer(lower);
}

export const stemsIn = (text: string): string[] => [...new Set(wordsIn(text).flatMap((word) => stemOf(word) ?? []))];

/** Finds each word, or part of a name, that starts as this stem's forms do. The stem of "retry" is "retri". */
export function formsOf(stem: string, flags = ''): RegExp {
  const root = stem.length > 3 ? stem.replace(/[ie]$/, '') : stem;
  return new RegExp(
    `(?<![a-zA-Z])(?:${root}|${root.toUpperCase()})|${root.replace(/^./, (first) => first.toUpperCase())}`,
    flags,
  );
}

/** Whether two short texts say much the same, by the share of words that they have in common. */
export function isAlike(one: string, other: string, share = 0.6): boolean {
  const [first = [], second = []] = [one, other].map((text) =>
    stemsIn(text.replace(/\b(never|not|don['’]?t|stop|avoid)\b/gi, '')),
  );
  const shared = first.filter((stem) => second.includes(stem)).length;
  return shared > 0 ? (2 * shared) / (first.length + second.length) >= share : one.trim() === other.trim();
}
