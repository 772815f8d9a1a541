export const FENCE = /^\s*(```|~~~)/;
const TABLE_RULE = /^\s*\|[\s:|-]+$/;

/**
 * Joins the `edited` lines, in which undefined is a line that has gone. What that leaves empty goes too: a fence, a
 * table's head, the line that led to them, or a heading.
 */
export function tidy(lines: readonly string[], edited: readonly (string | undefined)[]): string {
  const kept = [...edited];
  const remove = (from: number, to: number): void => void kept.fill(undefined, from, to);
  const isEmptied = (from: number, to: number, filler = /^\s*(-{3,})?$/): boolean => {
    const range = kept.slice(from, to);
    return range.includes(undefined) && range.every((line) => filler.test(line ?? ''));
  };
  const nextAfter = (index: number, isEnd: (line: string, at: number) => boolean): number => {
    const found = lines.findIndex((line, at) => at > index && isEnd(line, at));
    return found < 0 ? lines.length : found;
  };

  const fences = fencesIn(lines);
  for (const { open, close } of fences) if (isEmptied(open + 1, close, /^\s*(#.*)?$/)) remove(open, close + 1);

  const isFenced = (index: number): boolean => fences.some(({ open, close }) => open <= index && index <= close);
  const levels = lines.map((line, index) => (!isFenced(index) && /^#+(?= )/.exec(line)?.[0].length) || Infinity);

  // From the end, so that a heading is looked at after all that is under it.
  for (const [index, line] of [...lines.entries()].reverse()) {
    const level = levels[index] ?? Infinity;
    if (level < Infinity) {
      const end = nextAfter(index, (_line, at) => (levels[at] ?? Infinity) <= level);
      if (isEmptied(index + 1, end)) remove(index, end);
    } else if (TABLE_RULE.test(line)) {
      const end = nextAfter(index, (row) => !/^\s*\|/.test(row));
      if (isEmptied(index + 1, end)) remove(index - 1, end);
    } else if (/:\**$/.test(line) && !isFenced(index)) {
      const start = nextAfter(index, (next) => next.trim() !== '');
      const end = nextAfter(start, (next, at) => !next.trim() && !isFenced(at));
      // A line of several sentences says more than what follows it.
      if (isEmptied(start, end) && !/[.!?] /.test(line)) remove(index, index + 1);
    }
  }
  return withoutSpareBlanks(kept).join('\n');
}

function fencesIn(lines: readonly string[]): { open: number; close: number }[] {
  const marks = lines.flatMap((line, index) => (FENCE.test(line) ? index : []));
  return marks.flatMap((open, index) => (index % 2 === 0 ? { open, close: marks[index + 1] ?? lines.length } : []));
}

/** Where lines have gone, one blank line is enough. */
function withoutSpareBlanks(lines: readonly (string | undefined)[]): string[] {
  const left: string[] = [];
  for (const [index, line] of lines.entries()) {
    const isSpare = line === '' && index > 0 && lines[index - 1] === undefined && !left.at(-1);
    if (line !== undefined && !isSpare) left.push(line);
  }
  return left;
}
