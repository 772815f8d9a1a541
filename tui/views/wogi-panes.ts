import { messageOf } from '../../state/errors.js';
import type { StampedEvent } from '../../state/session/events.js';
import { activityOf } from '../../state/session/session-state.js';
import type { Client } from '../../supervisor/protocol/client.js';
import type { Drawing, Rect } from '../claude-pane/painter.js';
import type { Action, Bindings } from '../input/key-table.js';
import { blocksOverlay } from '../overlays/blocks.js';
import { checkpointsOverlay } from '../overlays/checkpoints.js';
import { grantOverlay } from '../overlays/grant.js';
import { helpOverlay } from '../overlays/help.js';
import { confirmation, type Overlay, type OverlayHost, OverlayWindow } from '../overlays/overlay.js';
import { summaryOverlay } from '../overlays/summary.js';
import { waitingOverlay } from '../overlays/waiting.js';
import { drawFooter, drawOverlay, drawSide } from '../panes/draw.js';
import { footerLine, type ViewState } from '../panes/footer.js';
import type { Line } from '../panes/lines.js';
import { sideLines } from '../panes/side.js';
import type { ViewHost } from './view.js';

export { ready } from '../panes/layout-engine.js';

/** Events come in bursts, and Ink shares a thread with the keys and the hooks. */
const REFRESH_MS = 60;
const MESSAGE_MS = 6000;
const OVERLAY_COLS = 84;

/** What the panes need of the view that they are in. */
interface PanesView {
  state(): ViewState;
  draw(drawing: Drawing): void;
  holdInputFor(load: Promise<unknown>): void;
}

/** All that wogi draws itself: the side panes, the footer and the overlays. */
export class WogiPanes implements OverlayHost {
  private overlay: { action: Action | undefined; window: OverlayWindow } | undefined;
  private message: { text: string; until: number } | undefined;
  private readonly cache = new Map<string, { key: string; text: string }>();
  private shown = '';
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly app: ViewHost,
    readonly bindings: Bindings,
    private readonly view: PanesView,
  ) {
    app.client.watch({ event: (event) => this.hear(event) });
    this.redraw();
  }

  get client(): Client {
    return this.app.client;
  }

  get session(): string {
    return this.app.shown.session;
  }

  get hasOverlay(): boolean {
    return this.overlay !== undefined;
  }

  /** An overlay that opened by itself keeps only the keys that scroll or close it. Any other closes it, and is claude's. */
  takes(key: string): boolean {
    if (this.overlay?.window.isPassive && !/^(escape|up|down|pageup|pagedown)$/.test(key)) this.closeOverlay();
    return this.hasOverlay;
  }

  /** Pressing an overlay's key again closes it. */
  act(action: Action): void {
    if (this.overlay?.action === action) return this.closeOverlay();

    const { client, session } = this;
    switch (action) {
      case 'pin':
      case 'allow-once':
        return this.report(client.send({ type: 'decide', decision: { type: action } }, session));
      case 'autonomy':
        return this.report(client.send({ type: 'toggle-autonomy' }));
      case 'restart':
        return this.report(client.send({ type: 'restart' }, session));
      case 'help':
        return this.open(helpOverlay(this), action);
      case 'grant':
        return this.load(grantOverlay(this), action);
      case 'waiting':
        return this.load(waitingOverlay(this), action);
      case 'blocks':
        return this.open(blocksOverlay(this), action);
      case 'undo':
        return this.open(checkpointsOverlay(this), action);
      default:
        return this.quit(action);
    }
  }

  key(name: string): void {
    this.attempt(() => this.overlay?.window.key(name) === 'close' && this.closeOverlay());
    this.refresh(0);
  }

  /** Returns whether the overlay has a field for the text. */
  paste(text: string): boolean {
    this.refresh(0);
    return this.overlay?.window.type(text) ?? false;
  }

  open(overlay: Overlay, action: Action | undefined = this.overlay?.action): void {
    this.overlay = { action, window: new OverlayWindow(overlay) };
    this.refresh(0);
  }

  load(overlay: Promise<Overlay>, action?: Action): void {
    this.view.holdInputFor(
      overlay.then((loaded) => this.open(loaded, action)).catch((error) => this.say(messageOf(error))),
    );
  }

  report(reply: Promise<string>): void {
    reply.then(
      (text) => this.say(text),
      (error) => this.say(messageOf(error)),
    );
  }

  closeOverlay(): void {
    if (this.overlay) this.refresh(0);
    this.overlay = undefined;
  }

  say(text: string): void {
    this.message = { text, until: Date.now() + MESSAGE_MS };
    this.refresh(0);
  }

  refresh(withinMs = REFRESH_MS): void {
    const dueAt = performance.now() + withinMs;
    if (dueAt >= this.dueAt) return;
    clearTimeout(this.timer);
    this.dueAt = dueAt;
    this.timer = setTimeout(() => this.draw(), withinMs).unref();
  }

  /** Draws now, even what has not changed. */
  redraw(): void {
    this.shown = '';
    this.draw();
  }

  private hear(event: StampedEvent): void {
    const isRunEvent = event.type === 'run-ended' || event.type === 'run-started';
    const main = isRunEvent ? this.client.snapshot() : undefined;
    if (main?.id === event.session) {
      if (event.type === 'run-ended' && !this.overlay) this.open(summaryOverlay(main.project, event), undefined);
      if (event.type === 'run-started' && this.overlay?.window.isPassive) this.closeOverlay();
    }
    this.refresh();
  }

  private quit(action: Action): void {
    const { state } = this.client.snapshot();
    const quit = (): void => void this.client.send({ type: 'quit' });
    if (activityOf(state).state !== 'working' && state.workers.length === 0) return quit();
    this.open(
      confirmation('Quit', ['Claude is still working. The conversation can be resumed later.'], 'quit', quit),
      action,
    );
  }

  private draw(): void {
    clearTimeout(this.timer);
    this.dueAt = Number.POSITIVE_INFINITY;

    // The panes are those of the claude in view, but the run, and what waits for the person, are the main session's.
    const { run, workers, position } = this.client.snapshot().state;
    const { state: own, worker } = this.client.snapshot(this.session);
    const state = {
      ...own,
      run,
      workers,
      worker,
      position: { ...own.position, waiting: position.waiting },
    };
    const view = this.view.state();
    const { window, pane, sideCols } = view.layout;
    const now = Date.now();
    const message = this.message && this.message.until > now ? this.message.text : undefined;
    const side = { x: pane.cols, y: 0, cols: sideCols, rows: pane.rows };
    const cols = Math.min(OVERLAY_COLS, pane.cols >= 64 ? pane.cols - 2 : window.cols);
    const lines = this.overlay?.window.lines(cols - 4, Math.max(3, pane.rows - 2)).slice(0, pane.rows - 2);
    const overlay = lines && {
      cols,
      rows: lines.length + 2,
      x: Math.max(0, (pane.cols - cols) >> 1),
      y: Math.max(0, Math.floor((pane.rows - lines.length - 2) / 3)),
    };
    const text = [
      sideCols > 0
        ? this.region(
            'side',
            side,
            sideLines(state, sideCols - 3, pane.rows, now, (action) => this.bindings.labels(action)[0]),
            drawSide,
          )
        : '',
      lines && overlay ? this.region('overlay', overlay, lines, drawOverlay) : '',
      this.region(
        'footer',
        { x: 0, y: window.rows - 1, cols: window.cols, rows: 1 },
        [footerLine(state, view, this.bindings, message, now)],
        drawFooter,
      ),
    ].join('');
    if (text !== this.shown) this.view.draw({ text, overlay });
    this.shown = text;
    const { grants, pin } = state.permission;
    if ([...grants, pin, state.allowance, this.message, state.run].some((timed) => (timed?.until ?? 0) > now))
      this.refresh(1000);
  }

  /** Ink runs only for a region whose lines have changed. */
  private region(
    name: string,
    { x, y, cols, rows }: Rect,
    lines: Line[],
    draw: (lines: Line[], cols: number, rows: number) => string,
  ): string {
    const key = JSON.stringify([x, y, cols, rows, lines]);
    const known = this.cache.get(name);
    if (known?.key === key) return known.text;
    const text = draw(lines, cols, rows)
      .split('\n')
      .slice(0, rows)
      .map((row, index) => `\x1b[${y + index + 1};${x + 1}H\x1b[m\x1b[${cols}X${row}`)
      .join('');
    this.cache.set(name, { key, text });
    return text;
  }

  /** What goes wrong with a key is said in the footer, and must not end the session. */
  private attempt(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      this.say(messageOf(error));
    }
  }
}
