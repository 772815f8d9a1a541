import { fold } from './fields.js';

/** From this length on, a name with two slips is still unlike any other word. */
const LONG_NAME = 8;

/** The member of `names` that `word` spells, or misses by a slip of the keyboard. */
export function nearest<T extends string>(names: readonly T[], word: string): T | undefined {
  const written = fold(word);
  const close = names.flatMap((name) => {
    const known = fold(name);
    const shorter = Math.min(known.length, written.length);
    const allowed = shorter >= LONG_NAME ? 2 : shorter >= 3 ? 1 : 0;
    const slips = Math.abs(known.length - written.length) > allowed ? Infinity : slipsBetween(known, written);
    return slips <= allowed ? [{ name, slips }] : [];
  });
  return close.sort((a, b) => a.slips - b.slips)[0]?.name;
}

/** A slip is a letter that is added, missing, wrong, or swapped with the next. */
function slipsBetween(one: string, other: string): number {
  const table: number[][] = [];
  const at = (row: number, column: number): number => table[row]?.[column] ?? Infinity;

  for (let row = 0; row <= one.length; row++) {
    const cells = [row];
    table.push(cells);
    for (let column = 1; column <= other.length; column++) {
      const isSame = one[row - 1] === other[column - 1];
      const isSwap = one[row - 1] === other[column - 2] && one[row - 2] === other[column - 1];
      cells.push(
        Math.min(
          at(row - 1, column) + 1,
          at(row, column - 1) + 1,
          at(row - 1, column - 1) + (isSame ? 0 : 1),
          isSwap ? at(row - 2, column - 2) + 1 : Infinity,
        ),
      );
    }
  }
  return at(one.length, other.length);
}
