import type { IMarker } from '@xterm/headless';
import type { Grid } from '../../../state/screen/grid.js';

/** Wrapping and the width of rules change between two paintings of the same text. */
const significant = (text: string): string => text.replace(/[\s\u2500-\u257f]/g, '');

const SHORTEST_MATCH = 16;

/**
 * Claude's inline renderer paints its last screenful again after a resize or a dialog, and the whole conversation
 * after a suspend, with no regard to what has scrolled away. Left alone, that repeats lines in the history or loses
 * them. So the old screen is moved into history first, and afterwards whatever the repaint repeats is cut from it.
 */
export class RepaintFilter {
  private marker: IMarker | undefined;
  private pushed = 0;

  constructor(private readonly grid: Grid) {}

  open(): void {
    if (this.marker) return;
    const { grid } = this;
    this.pushed = grid.rows().findLastIndex((row) => row !== '') + 1;
    grid.pushToHistory(this.pushed);
    this.marker = grid.terminal.registerMarker(-grid.cursor.y);
  }

  close(): void {
    const { grid, marker } = this;
    const boundary = marker?.line ?? -1;
    marker?.dispose();
    this.marker = undefined;
    if (boundary <= 0 || boundary > grid.history) return;
    const texts = (from: number, to: number): string[] =>
      Array.from({ length: to - from }, (_line, index) => significant(grid.text(from + index)));
    const fresh = texts(boundary, grid.history + grid.terminal.rows);
    const first = Math.max(0, boundary - 4 * fresh.length - this.pushed);
    const old = texts(first, boundary);
    const repeated = repeatStart(
      old.join(''),
      fresh.join(''),
      old.slice(0, Math.max(0, old.length - this.pushed)).join('').length,
    );
    const cut =
      repeated === undefined
        ? Math.max(0, boundary - this.pushed)
        : this.cutAt(first, old, repeated, fresh.findIndex(Boolean));
    if (cut < boundary) grid.removeHistory(cut, boundary - cut);
  }

  /** The first line to remove. A line that is repeated only in part keeps the rest. */
  private cutAt(first: number, old: string[], offset: number, leadingBlanks: number): number {
    let [index, left] = [0, offset];
    while (left >= (old[index]?.length ?? Number.POSITIVE_INFINITY)) left -= old[index++]?.length ?? 0;
    if (left > 0) {
      let column = 0;
      while (significant(this.grid.text(first + index, 0, column)).length < left && column < this.grid.terminal.cols)
        column++;
      this.grid.eraseFrom(first + index, column);
      return first + index + 1;
    }
    for (let blanks = leadingBlanks; blanks > 0 && old[index - 1] === ''; blanks--) index--;
    return first + index;
  }
}

/** Where in `old` the repaint starts. Past `screenStart`, the old text was on screen and would have been erased anyway. */
function repeatStart(old: string, fresh: string, screenStart: number): number | undefined {
  let [length, tooLong] = [0, fresh.length + 1];
  while (tooLong - length > 1) {
    const middle = (length + tooLong) >> 1;
    if (old.includes(fresh.slice(0, middle))) length = middle;
    else tooLong = middle;
  }
  const start = old.lastIndexOf(fresh.slice(0, length));
  // A short match far back is a coincidence, and must not cost the history in between.
  const isConvincing = length >= SHORTEST_MATCH && length * 3 >= screenStart - start;
  return isConvincing ? start : undefined;
}
