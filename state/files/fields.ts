export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const fold = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** The member of `names` that `name` spells, in any letter case and with any separators. */
export const spelling = <T extends string>(names: readonly T[], name: string): T | undefined => {
  const folded = fold(name);
  return names.find((known) => known === name) ?? names.find((known) => fold(known) === folded);
};

/** For each known name, the other words that people write for it. */
export type Synonyms = Readonly<Record<string, readonly string[]>>;

export const meaningOf = (synonyms: Synonyms, word: string): string | undefined =>
  Object.entries(synonyms).find(([, words]) => spelling(words, word))?.[0];

export function field(value: unknown, name: string): unknown {
  if (!isRecord(value)) return undefined;
  const key = spelling(Object.keys(value), name);
  return key === undefined ? undefined : value[key];
}

export const asRecord = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** People type ids and names in any letter case. */
export const sameName = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** JSON has no comments, so people write them as keys. */
export const isCommentKey = (key: string): boolean => /^([/#_$]|comments?$|$)/i.test(key);
