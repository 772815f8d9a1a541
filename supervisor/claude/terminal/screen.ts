import { Grid } from '../../../state/screen/grid.js';
import type { Size } from '../../../state/screen/size.js';
import type { Screen } from '../../protocol/terminal.js';
import { STATUS_OSC } from '../../protocol/terminal.js';
import { RepaintFilter } from './repaint-filter.js';
import type { StatusReport } from './screen-text.js';
import { isResumeAdvice, looksLikeClaude, parseStatusReport, saysSuspended } from './screen-text.js';

const FRAME_END = Buffer.from('\x1b[?2026l');
/** A frame that starts with no move of the cursor is the whole conversation, printed afresh. */
const FRESH_PRINT = /\x1b\[\?2026h(?!\x1b\[\d*[A-DHJK]|\x1b\[\?|\r)/;
const REPRINT_WITHIN_MS = 2000;

/** Claude's screen, as its output draws it. */
export class ClaudeScreen implements Screen {
  readonly grid: Grid;
  /** When the synchronized frame that is being drawn began. */
  frameBegan: number | undefined;
  /** Whether claude has finished a frame yet. */
  hasDrawn = false;
  private readonly repaintFilter: RepaintFilter;
  private isHandedOver = false;
  private resumedAt = Number.NEGATIVE_INFINITY;

  constructor(size: Size, scrollback: number, onStatus: (report: StatusReport) => void) {
    this.grid = new Grid(size, scrollback);
    this.repaintFilter = new RepaintFilter(this.grid);
    const { parser } = this.grid.terminal;
    parser.registerOscHandler(STATUS_OSC, (data) => {
      const report = parseStatusReport(data);
      if (report) onStatus(report);
      return true;
    });
    for (const final of ['h', 'l']) {
      parser.registerCsiHandler({ prefix: '?', final }, (codes) => {
        if (codes.includes(2026)) this.frameBegan = final === 'h' ? (this.frameBegan ?? performance.now()) : undefined;
        if (codes.includes(2026) && final === 'l' && this.isInline) this.repaintFilter.close();
        // Claude turns bracketed paste off before it hands the terminal to another program.
        if (codes.includes(2004) && final === 'l') this.isHandedOver = true;
        return false;
      });
    }
    parser.registerCsiHandler({ final: 'H' }, ([row, column]) => {
      if (!row && !column && this.frameBegan !== undefined && this.isInline && !this.isHandedOver)
        this.repaintFilter.open();
      return false;
    });
  }

  get isInline(): boolean {
    return !this.grid.isAlternate;
  }

  /** Whether an editor, or another program that claude started, has the screen. */
  get showsOtherProgram(): boolean {
    return this.isHandedOver;
  }

  get isSuspended(): boolean {
    return saysSuspended(this.grid.rows().filter(Boolean).slice(-3));
  }

  findResumeAdvice(rows: readonly string[]): number {
    return rows.findLastIndex(isResumeAdvice);
  }

  /** `onWhole` is called whenever the screen stands between frames, also where one chunk ends one and begins the next. */
  write(data: Buffer, onWhole: () => void): void {
    const end = data.length < FRAME_END.length ? -1 : data.lastIndexOf(FRAME_END);
    const split = end < 0 ? data.length : end + FRAME_END.length;
    for (const part of split < data.length ? [data.subarray(0, split), data.subarray(split)] : [data]) {
      this.parse(part);
      this.hasDrawn ||= end >= 0;
      // Inside tmux claude marks no frames, so this cannot wait for the end of one.
      if (this.isHandedOver && this.grid.terminal.modes.bracketedPasteMode && looksLikeClaude(this.grid.rows()))
        this.isHandedOver = false;
      onWhole();
    }
  }

  /** Moves what a claude has left into the history, and sets back the modes that a crashed one could not. */
  clear(): void {
    const { grid } = this;
    grid.write(
      `\x18\x1b[?2026l${grid.isAlternate ? '\x1b[?1049l' : ''}\x1b[?1000;1002;1003;1004;1006l\x1b[<99u\x1b[>4m\x1b[!p`,
    );
    grid.pushToHistory(grid.rows().findLastIndex(Boolean) + 1);
    grid.write('\x1b[H\x1b[J');
    this.isHandedOver = false;
  }

  /** Claude is about to be continued, and will print the conversation again from wherever the cursor is. */
  expectReprint(): void {
    this.resumedAt = performance.now();
  }

  private parse(data: Buffer): void {
    const isExpected = this.isInline && performance.now() - this.resumedAt < REPRINT_WITHIN_MS;
    const start = isExpected ? data.toString('latin1').search(FRESH_PRINT) : -1;
    if (start < 0) return this.grid.write(data);
    this.resumedAt = Number.NEGATIVE_INFINITY;
    this.grid.write(data.subarray(0, start));
    this.repaintFilter.open();
    this.grid.write('\x1b[H');
    this.grid.write(data.subarray(start));
  }
}
