import type { Grid } from '../../state/screen/grid.js';

/** A cell of the whole buffer, history included. */
interface Point {
  x: number;
  line: number;
}

const DOUBLE_CLICK_MS = 400;

/** Text selected with the mouse, inside the pane. A second click takes a word, a third the line. */
export class Selection {
  private anchor: Point | undefined;
  private range: [start: Point, end: Point] | undefined;
  private clicks = 0;
  private pressedAt = 0;

  constructor(private readonly grid: Grid) {}

  get isEmpty(): boolean {
    return this.range === undefined;
  }

  press(x: number, y: number): void {
    const point = { x, line: this.grid.top + y };
    const isRepeat =
      performance.now() - this.pressedAt < DOUBLE_CLICK_MS && this.anchor?.x === x && this.anchor.line === point.line;
    this.clicks = isRepeat ? this.clicks + 1 : 1;
    this.pressedAt = performance.now();
    this.anchor = point;
    this.range = undefined;
    if (this.clicks > 1) this.drag(x, y);
  }

  drag(x: number, y: number): void {
    if (!this.anchor) return;
    const points = [this.anchor, { x, line: this.grid.top + y }].sort((a, b) => a.line - b.line || a.x - b.x);
    const [start = this.anchor, end = this.anchor] = points;
    this.range = [this.widen(start, -1), this.widen(end, 1)];
  }

  clear(): void {
    this.range = undefined;
  }

  /** The selected columns of a line. */
  columns(line: number): [from: number, to: number] | undefined {
    const [start, end] = this.range ?? [];
    if (!start || !end || line < start.line || line > end.line) return undefined;
    return [line === start.line ? start.x : 0, line === end.line ? end.x + 1 : this.grid.terminal.cols];
  }

  text(): string {
    const [start, end] = this.range ?? [];
    let text = '';
    for (let line = start?.line ?? 0; end && line <= end.line; line++) {
      const part = this.grid.text(line, ...(this.columns(line) ?? []));
      const runsOn = this.grid.terminal.buffer.active.getLine(line + 1)?.isWrapped;
      text += runsOn ? part : `${part.trimEnd()}${line < end.line ? '\n' : ''}`;
    }
    return text;
  }

  private widen({ x, line }: Point, step: 1 | -1): Point {
    const cells = this.grid.terminal.buffer.active.getLine(line);
    const goesOn = (column: number): boolean => {
      const cell = column >= 0 && column < this.grid.terminal.cols ? cells?.getCell(column) : undefined;
      return (
        cell !== undefined && (this.clicks > 2 || cell.getWidth() === 0 || /[^\s"'`()<>[\]{},]/.test(cell.getChars()))
      );
    };
    let edge = x;
    while (this.clicks > 1 && goesOn(edge + step)) edge += step;
    return { x: edge, line };
  }
}
