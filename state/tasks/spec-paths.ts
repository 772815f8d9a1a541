const FORBIDS = /^\W*(do not|don['’]t|never) (touch|modify|change|edit)\b/i;

/** The paths that a section of a spec lists. */
export const pathsIn = (section: string): string[] =>
  section
    .split('\n')
    .flatMap((line) => {
      const item = /^\s*(?:[-*+|]|\d+[.)]) +(?:\[[ xX]\] +)?(.*)/.exec(line)?.[1];
      const names = (item ?? line).trim().split(/\s*,\s*(?:and +)?| +and +/);
      // A line of nothing but paths, in a list or not. In a longer one, only the first is what it is about.
      const paths = names.map((name) => /^`?([^`\s]+?)`?\.?$/.exec(name)?.[1] ?? '');
      if (paths.every(looksLikePath)) return paths;
      const sentence = item ?? (FORBIDS.test(line) ? line : '');
      return withThoseJoined(sentence, pathIn(sentence));
    })
    .map((path) => path.replaceAll('\\', '/').replace(/^\.\//, ''));

/** The first path of a sentence, and those that follow it as in "a.ts, b.ts or c.ts". */
function withThoseJoined(sentence: string, first: string | undefined): string[] {
  if (!first) return [];
  const rest = sentence.slice(sentence.indexOf(first) + first.length);
  const next = /^`?(?:,? +(?:and|or) +|, *)`?([^`\s,;]+)/.exec(rest)?.[1]?.replace(/[.:]+$/, '');
  return [first, ...(next && looksLikePath(next) ? withThoseJoined(rest, next) : [])];
}

function pathIn(item: string): string | undefined {
  // In a sentence, a name in backticks may as well be a function's.
  const words = [
    ...(item.match(/(?<=`)[^`\s]+(?=`)/g) ?? []),
    ...item.split(/[\s,;()`]+|\*\*(?![/.])/).map((word) => word.replace(/[.:]+$/, '')),
  ];
  return /^`([^`]+)`$/.exec(item)?.[1] ?? words.find(looksLikePath);
}

const looksLikePath = (word: string): boolean =>
  /^(?!\*\*\w)[\w@.*/\\[\]-]+$/.test(word) &&
  /[/\\]|\.[a-z]\w{0,5}$/.test(word) &&
  !/^(e\.g|i\.e|and\/or|n\/a)$/i.test(word);
