import { setFlagsFromString } from 'node:v8';
import { activityOf } from '../../state/session/session-state.js';
import { count } from '../../state/text/phrases.js';
import type { Screen, Terminal } from '../../supervisor/protocol/terminal.js';
import { HostLink } from '../claude-pane/host-link.js';
import { MouseHandler } from '../claude-pane/mouse-handler.js';
import { type PaintedPane, Painter } from '../claude-pane/painter.js';
import { RequestedModes } from '../claude-pane/requested-modes.js';
import { Selection } from '../claude-pane/selection.js';
import { transcriptOf } from '../claude-pane/transcript.js';
import { callForAttention } from '../host/attention.js';
import { colourDepth } from '../host/capabilities.js';
import { copyText } from '../host/clipboard.js';
import { type Layout, layOut } from '../host/layout.js';
import { ENTER_SCREEN, leaveScreen } from '../host/modes.js';
import type { Token } from '../input/decoder.js';
import type { Action, Bindings } from '../input/key-table.js';
import type { Key } from '../input/keys.js';
import { parseMouse, wheelStep } from '../input/mouse.js';
import type { View, ViewHost } from './view.js';
import { resumeAdvice } from './view.js';
import type { WogiPanes } from './wogi-panes.js';

/** What the view keeps for each terminal, to show it and take the mouse in it. */
interface Pane extends PaintedPane {
  link: HostLink;
  pointer: MouseHandler;
}

/** If claude has shown nothing by then, the panes come up without it. */
const PANES_LATEST_MS = 600;

/** Claude on the left, wogi's panes on the right. This routes input and output; `WogiPanes` draws the rest. */
export class SplitView implements View {
  private layout: Layout;
  private showsSide = true;
  private isPrefixed = false;
  private readonly painter: Painter;
  private readonly panes = new WeakMap<Terminal, Pane>();
  private wogiPanes: WogiPanes | undefined;
  private loading: Promise<WogiPanes> | undefined;
  /** While an overlay is being loaded, the keys that follow wait for it. */
  private readonly heldInput: (() => void)[] = [];
  private loadsUnderWay = 0;

  constructor(
    private readonly app: ViewHost,
    private readonly bindings: Bindings,
    private isOnScreen: boolean,
  ) {
    const { host, client, env } = app;
    this.layout = layOut(host.size, true);
    this.painter = new Painter(host, this.paneOf(app.shown), this.layout, colourDepth(env));
    callForAttention(client, (sequence) => this.painter.pass(sequence));
    client.watch({ terminalOpened: (terminal) => this.paneOf(terminal) });
    setTimeout(() => this.loadWogiPanes(), PANES_LATEST_MS).unref();
  }

  async enter(): Promise<void> {
    await this.app.host.enterRawMode(false);
    if (!this.isOnScreen) this.app.host.write(ENTER_SCREEN);
    this.isOnScreen = true;
    this.painter.start();
    this.resize();
  }

  leave(): string {
    const { isOnScreen } = this;
    this.isOnScreen = false;
    return isOnScreen ? this.paneOf().link.finalOutput() + leaveScreen(this.painter.stop()) : '';
  }

  exitText(): string {
    const { text, resumeWords } = transcriptOf(this.app.shown.screen, colourDepth(this.app.env));
    return text + resumeAdvice(this.app.client, resumeWords);
  }

  resize(): void {
    const { host, client, shown } = this.app;
    this.layout = layOut(host.size, this.showsSide);
    this.paneOf(shown).selection.clear();
    for (const terminal of client.terminals()) terminal.resize(this.layout.pane);
    this.painter.show(this.paneOf(shown));
    this.painter.relayOut(this.layout);
    if (this.wogiPanes) this.wogiPanes.redraw();
    // At the start, the output that has been held comes in first, so the first frame is not wiped.
    else setImmediate(() => this.painter.repaint());
  }

  input(token: Token, key: Key | undefined): void {
    if (this.loadsUnderWay > 0) return void this.heldInput.push(() => this.input(token, key));
    if (key) return this.press(token, key);
    if (token.kind === 'paste') {
      if (
        this.wogiPanes?.paste(
          Buffer.from(token.bytes.replace(/\x1b\[20[01]~/g, '').replaceAll('\r', ' '), 'latin1').toString(),
        )
      )
        return;
      this.wogiPanes?.closeOverlay();
      return this.type(token, undefined);
    }
    const mouse = parseMouse(token.bytes);
    if (mouse && this.wogiPanes?.hasOverlay)
      return wheelStep(mouse) ? this.wogiPanes.key(wheelStep(mouse) < 0 ? 'up' : 'down') : undefined;
    if (mouse) this.paneOf().pointer.handle(mouse);
    else if (!this.paneOf().link.takes(token.bytes)) this.app.forward(token, undefined);
  }

  private paneOf(terminal: Terminal = this.app.shown): Pane {
    const pane = this.panes.get(terminal) ?? this.createPane(terminal);
    this.panes.set(terminal, pane);
    return pane;
  }

  private createPane(terminal: Terminal): Pane {
    const { app } = this;
    const { host, env } = app;
    const { screen } = terminal;
    const isShown = (): boolean => terminal === app.shown;
    const send = (bytes: string): void => (isShown() ? app.send(bytes) : terminal.write(bytes));

    const selection = new Selection(screen.grid);
    const pointer = new MouseHandler(screen, selection, {
      send,
      noteClick: () => terminal.noteInput({}),
      scroll: (lines) => this.scroll(lines),
      repaint: () => this.painter.repaint(),
      copy: (text) => {
        copyText(host, text, env);
        this.wogiPanes?.say(`Copied ${count([...text].length, 'character')}.`);
      },
    });
    const link = new HostLink(screen.grid, (data) => isShown() && this.painter.pass(data), send, env, isShown);

    terminal.listen({
      changed: () => isShown() && this.showOutput(screen),
      clearing: () => {
        selection.clear();
        queueMicrotask(() => this.painter.repaint());
      },
    });
    return { screen, selection, pointer, link, requested: new RequestedModes(screen.grid) };
  }

  private showOutput({ grid, hasDrawn }: Screen): void {
    this.painter.request();
    if (grid.top !== grid.history) this.wogiPanes?.refresh();
    // Loading Ink takes a tenth of a second, in which claude's first frame and the first keys should not wait.
    if (!this.loading && hasDrawn) setTimeout(() => this.loadWogiPanes(), 50);
  }

  private press(token: Token, key: Key): void {
    const { bindings, wogiPanes } = this;
    const { name, isRelease } = key;
    const isPrefix = name === bindings.prefix;
    const action = this.isPrefixed ? bindings.afterPrefix(name) : this.directAction(name);
    if (isRelease) return isPrefix || action || wogiPanes?.hasOverlay ? undefined : this.app.forward(token, undefined);
    const wasPrefixed = this.isPrefixed;
    this.isPrefixed = isPrefix && !wasPrefixed;
    if (this.isPrefixed || wasPrefixed) wogiPanes?.refresh();
    if (this.isPrefixed || (wasPrefixed && name === 'escape')) return;
    if (action) this.act(action);
    else if (wogiPanes?.takes(name)) wogiPanes.key(name);
    else if (!this.browse(name)) this.type(token, key);
  }

  /** An editor keeps its own keys, and claude's full-screen renderer its own scrolling. */
  private directAction(name: string): Action | undefined {
    const { screen } = this.app.shown;
    const action = this.bindings.direct(name);
    return screen.showsOtherProgram || (action?.startsWith('scroll') && !screen.isInline) ? undefined : action;
  }

  private type(token: Token, key: Key | undefined): void {
    const { grid } = this.app.shown.screen;
    this.app.forward(token, key);
    this.painter.expectEcho();
    if (this.paneOf().selection.isEmpty && grid.top === grid.history) return;
    this.paneOf().selection.clear();
    this.scroll(grid.history);
  }

  /** While the view is in the history, the paging keys move it. Any other key returns to the live screen, and is claude's. */
  private browse(name: string): boolean {
    const { top, history } = this.app.shown.screen.grid;
    const page = this.layout.pane.rows - 1;
    const lines = top === history ? undefined : { pageup: -page, pagedown: page, home: -history, end: history }[name];
    if (lines !== undefined) this.scroll(lines);
    return lines !== undefined;
  }

  private scroll(lines: number): void {
    this.app.shown.screen.grid.terminal.scrollLines(lines);
    this.wogiPanes?.refresh();
    this.painter.repaint();
  }

  private act(action: Action): void {
    if (action === 'suspend') this.app.suspend();
    else if (action === 'scroll-up' || action === 'scroll-down')
      this.scroll((this.layout.pane.rows - 1) * (action === 'scroll-up' ? -1 : 1));
    else if (action === 'next-worker') this.showNextWorker();
    else if (action === 'side-panes') {
      this.showsSide = !this.showsSide;
      this.resize();
    } else if (this.wogiPanes) this.wogiPanes.act(action);
    else this.holdInputFor(this.loadWogiPanes().then((wogiPanes) => wogiPanes.act(action)));
  }

  /** One that waits for the person comes first. */
  private showNextWorker(): void {
    const { client, shown } = this.app;
    const terminals = client.terminals();
    const waiting = terminals.find(
      (terminal) => terminal !== shown && activityOf(client.snapshot(terminal.session).state).state === 'waiting',
    );

    this.wogiPanes?.closeOverlay();
    if (terminals.length === 1)
      this.wogiPanes?.say('No worker is running. "wogi --workers N" gives a run its workers.');
    this.app.show(waiting ?? terminals[(terminals.indexOf(shown) + 1) % terminals.length] ?? shown);
  }

  private holdInputFor(load: Promise<unknown>): void {
    this.loadsUnderWay += 1;
    void load.finally(() => {
      this.loadsUnderWay -= 1;
      for (const replay of this.heldInput.splice(0)) replay();
    });
  }

  private loadWogiPanes(): Promise<WogiPanes> {
    this.loading ??= import('./wogi-panes.js').then(async ({ WogiPanes, ready }) => {
      await ready;
      const { app } = this;
      this.wogiPanes = new WogiPanes(app, this.bindings, {
        state: () => ({
          layout: this.layout,
          isPrefixed: this.isPrefixed,
          linesBack: app.shown.screen.grid.history - app.shown.screen.grid.top,
        }),
        draw: (drawing) => this.painter.draw(drawing),
        holdInputFor: (load) => this.holdInputFor(load),
      });
      optimiseEagerly();
      return this.wogiPanes;
    });
    return this.loading;
  }
}

/**
 * Typing runs the same code a few times a second, which V8 would leave to its interpreter for thousands of keys. The
 * start-up is over by now, so little else gets compiled for nothing. Later versions of V8 have no such flag.
 */
function optimiseEagerly(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=4000');
}
