/** Adds up the numbers that stand before these words in a line like "2 failed | 1 passed". */
export function countOf(summary: string, ...words: string[]): number {
  let total = 0;
  for (const [, number, word = ''] of summary.matchAll(/\b(\d+) ([a-z]+)/g)) {
    if (words.includes(word)) total += Number(number);
  }
  return total;
}
