import { Grid } from '../../state/screen/grid.js';
import type { Screen } from '../../supervisor/protocol/terminal.js';
import type { ColourDepth } from '../host/capabilities.js';
import { Compositor, type Scene, type Span } from '../host/compositor.js';
import type { Host } from '../host/host.js';
import type { Layout } from '../host/layout.js';
import { type Modes, PLAIN_MODES, switchModes } from '../host/modes.js';
import type { RequestedModes } from './requested-modes.js';
import type { Selection } from './selection.js';

export interface Rect {
  x: number;
  y: number;
  cols: number;
  rows: number;
}

/** What wogi draws around and over claude, as text that places itself on a screen of the window's size. */
export interface Drawing {
  text: string;
  overlay: Rect | undefined;
}

/** The pane that is painted. */
export interface PaintedPane {
  screen: Screen;
  selection: Selection;
  requested: RequestedModes;
}

const FRAME_MS = 16;
/** A synchronized frame that claude never closes is painted after this long. */
const FRAME_TIMEOUT_MS = 250;

/** Decides when to paint: at once for a typed key, at a steady rate under a flood, and never half a frame. */
export class Painter {
  private readonly compositor: Compositor;
  private readonly watched = new WeakSet<Grid>();
  private wogiCells: Grid | undefined;
  private drawing: Drawing = { text: '', overlay: undefined };
  private hostModes: Modes = PLAIN_MODES;
  private dirty = { first: 0, last: Number.POSITIVE_INFINITY };
  private shownTop = 0;
  private paintedAt = 0;
  private isEchoDue = false;
  private isActive = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly host: Host,
    private shown: PaintedPane,
    private layout: Layout,
    depth: ColourDepth,
  ) {
    this.compositor = new Compositor(depth);
    this.show(shown);
  }

  show(shown: PaintedPane): void {
    const { grid } = shown.screen;
    this.shown = shown;
    shown.requested.mayHaveChanged = true;
    if (this.watched.has(grid)) return;
    this.watched.add(grid);
    grid.onRowsChanged((rows) => grid === this.shown.screen.grid && this.touch(rows?.start, rows?.end));
    grid.terminal.buffer.onBufferChange(() => this.touch());
  }

  start(): void {
    this.isActive = true;
    this.shown.requested.mayHaveChanged = true;
  }

  /** Returns the modes that the host is left in. */
  stop(): Modes {
    const { hostModes } = this;
    this.isActive = false;
    this.hostModes = PLAIN_MODES;
    return hostModes;
  }

  /** The host may have rewrapped its cells, so all of them are painted again. */
  relayOut(layout: Layout): void {
    this.layout = layout;
    this.wogiCells?.terminal.resize(layout.window.cols, layout.window.rows);
    this.compositor.reset(layout.window);
  }

  draw(drawing: Drawing): void {
    this.wogiCells ??= new Grid(this.layout.window, 0);
    this.wogiCells.write(`\x1b[?7l\x1b[m\x1b[2J${drawing.text}`);
    this.drawing = drawing;
    this.repaint();
  }

  repaint(): void {
    this.touch();
    this.request();
  }

  /** The next output is probably a key's echo, and skips the queue. */
  expectEcho(): void {
    this.isEchoDue = true;
  }

  /** Sends something to the host after the modes that claude set before it. */
  pass(data: string): void {
    if (this.isActive) this.host.write(this.syncModes() + data);
  }

  readonly request = (): void => {
    if (!this.isActive) return;
    const now = performance.now();
    const { frameBegan } = this.shown.screen;
    const wait =
      frameBegan !== undefined && now - frameBegan < FRAME_TIMEOUT_MS
        ? FRAME_MS
        : this.isEchoDue
          ? 0
          : this.paintedAt + FRAME_MS - now;
    if (wait <= 0 && !this.host.isBehind) return this.paint(now);
    this.timer ??= setTimeout(
      () => {
        this.timer = undefined;
        this.request();
      },
      this.host.isBehind ? FRAME_MS : wait,
    );
  };

  private touch(first = 0, last = Number.POSITIVE_INFINITY): void {
    this.dirty = { first: Math.min(this.dirty.first, Math.max(0, first)), last: Math.max(this.dirty.last, last) };
  }

  private paint(now: number): void {
    const { grid } = this.shown.screen;
    if (grid.top !== this.shownTop) this.touch();
    const output = this.syncModes() + this.compositor.frame(this.scene(), this.dirty.first, this.dirty.last);
    if (output) this.host.writeNow(output);
    this.dirty = { first: Number.POSITIVE_INFINITY, last: -1 };
    this.shownTop = grid.top;
    this.paintedAt = now;
    this.isEchoDue = false;
  }

  private syncModes(): string {
    if (!this.shown.requested.mayHaveChanged) return '';
    this.shown.requested.mayHaveChanged = false;
    const [from, to] = [this.hostModes, this.shown.requested.current];
    this.hostModes = to;
    return switchModes(from, to);
  }

  private scene(): Scene {
    const { grid } = this.shown.screen;
    const { window, pane } = this.layout;
    const { overlay } = this.drawing;
    const spans = (y: number): Span[] => {
      const wogiCells = (from: number, to: number): Span => ({ line: this.wogiCells?.line(y), from, to });
      if (y >= Math.min(pane.rows, window.rows - 1)) return [wogiCells(0, window.cols)];
      const claude = (from: number, to: number): Span => ({
        line: grid.line(grid.top + y),
        from,
        to,
        inverted: this.shown.selection.columns(grid.top + y),
      });
      if (!overlay || y < overlay.y || y >= overlay.y + overlay.rows)
        return [wogiCells(pane.cols, window.cols), claude(0, pane.cols)];
      return [
        wogiCells(Math.min(overlay.x, pane.cols), window.cols),
        claude(0, Math.min(overlay.x, pane.cols)),
        claude(overlay.x + overlay.cols, pane.cols),
      ];
    };
    const { cursor } = grid;
    cursor.isVisible &&= !overlay && grid.top === grid.history;
    return { spans, cursor, link: (id) => grid.link(id) };
  }
}
