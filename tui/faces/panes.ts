import { setFlagsFromString } from 'node:v8';
import { count } from '../../state/text/phrases.js';
import type { Chrome } from '../chrome/chrome.js';
import type { View } from '../chrome/footer.js';
import { callForAttention } from '../host/attention.js';
import { copyText } from '../host/clipboard.js';
import { colourDepth } from '../host/identity.js';
import { type Layout, layOut } from '../host/layout.js';
import { ALL_MODES, ENTER_SCREEN, leaveScreen } from '../host/modes.js';
import type { Token } from '../input/decoder.js';
import type { Action, Bindings } from '../input/key-table.js';
import type { Key } from '../input/keys.js';
import { parseMouse, wheelStep } from '../input/mouse.js';
import { HostLink } from '../pane/host-link.js';
import { Selection } from '../pane/selection.js';
import { transcriptOf } from '../pane/transcript.js';
import { type Face, resumeAdvice, type Stage } from './face.js';
import { Painter } from './painter.js';
import { Pointer } from './pointer.js';

/** If claude has shown nothing by then, the panes come up without it. */
const CHROME_LATEST_MS = 600;

/** Claude on the left, wogi's panes on the right. This routes input and output; the chrome draws the rest. */
export class PanesFace implements Face {
  readonly emergencyReset = `\x18${leaveScreen(ALL_MODES)}`;
  private layout: Layout;
  private showsSide = true;
  private isPrefixed = false;
  private readonly painter: Painter;
  private readonly link: HostLink;
  private readonly selection: Selection;
  private readonly pointer: Pointer;
  private chrome: Chrome | undefined;
  private loading: Promise<void> | undefined;
  /** Input that came after one of wogi's keys, while the chrome was still loading. */
  private waiting: (() => void)[] | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly bindings: Bindings,
    private isOnScreen: boolean,
  ) {
    const { host, pane, launch, supervisor } = stage;
    this.layout = layOut(host.size, true);
    this.selection = new Selection(pane.grid);
    this.painter = new Painter(host, pane, this.selection, this.layout, colourDepth(launch.env));
    this.link = new HostLink(
      pane.grid,
      (data) => this.painter.pass(data),
      (data) => stage.send(data),
      launch.env,
    );
    this.pointer = new Pointer(pane, this.selection, {
      send: (bytes) => stage.send(bytes),
      scroll: (lines) => this.scroll(lines),
      repaint: () => this.painter.repaint(),
      copy: (text) => {
        copyText(host, text, launch.env);
        this.chrome?.say(`Copied ${count([...text].length, 'character')}.`);
      },
    });
    supervisor.session.subscribe(
      callForAttention(
        (sequence) => this.painter.pass(sequence),
        () => supervisor.session.settings.user.notify,
      ),
    );
    setTimeout(() => this.loadChrome(), CHROME_LATEST_MS).unref();
  }

  enter(): void {
    this.stage.host.takeOver(false);
    if (!this.isOnScreen) this.stage.host.write(ENTER_SCREEN);
    this.isOnScreen = true;
    this.painter.start();
    this.resize();
  }

  leave(): string {
    const { isOnScreen } = this;
    this.isOnScreen = false;
    return isOnScreen ? this.link.farewell() + leaveScreen(this.painter.stop()) : '';
  }

  lastWords(): string {
    const { text, resumeWords } = transcriptOf(this.stage.pane.grid, colourDepth(this.stage.launch.env));
    return text + resumeAdvice(this.stage, resumeWords);
  }

  clear(): void {
    this.selection.clear();
    this.stage.pane.clear();
    this.painter.repaint();
  }

  output(data: Buffer): void {
    const { pane } = this.stage;
    pane.write(data, this.painter.request);
    if (pane.grid.top !== pane.grid.history) this.chrome?.refresh();
    // Loading Ink takes a tenth of a second, in which claude's first frame and the first keys should not wait.
    if (!this.loading && pane.hasDrawn) setTimeout(() => this.loadChrome(), 50);
  }

  resize(): void {
    const { host, child, pane } = this.stage;
    this.layout = layOut(host.size, this.showsSide);
    this.selection.clear();
    pane.grid.terminal.resize(this.layout.pane.cols, this.layout.pane.rows);
    child.resize(this.layout.pane);
    this.painter.relayOut(this.layout);
    if (this.chrome) this.chrome.redraw();
    // At the start, the output that has been held comes in first, so the first frame is not wiped.
    else setImmediate(() => this.painter.repaint());
  }

  input(token: Token, key: Key | undefined): void {
    if (this.waiting) return void this.waiting.push(() => this.input(token, key));
    if (key) return this.press(token, key);
    if (token.kind === 'paste') {
      if (
        this.chrome?.paste(
          Buffer.from(token.bytes.replace(/\x1b\[20[01]~/g, '').replaceAll('\r', ' '), 'latin1').toString(),
        )
      )
        return;
      this.chrome?.closeOverlay();
      return this.type(token, undefined);
    }
    const mouse = parseMouse(token.bytes);
    if (mouse && this.chrome?.hasOverlay)
      return wheelStep(mouse) ? this.chrome.key(wheelStep(mouse) < 0 ? 'up' : 'down') : undefined;
    if (mouse) this.pointer.handle(mouse);
    else if (!this.link.takes(token.bytes)) this.stage.forward(token, undefined);
  }

  private press(token: Token, key: Key): void {
    const { bindings, chrome } = this;
    const { name, isRelease } = key;
    const isPrefix = name === bindings.prefix;
    const action = this.isPrefixed ? bindings.afterPrefix(name) : this.directAction(name);
    if (isRelease) return isPrefix || action || chrome?.hasOverlay ? undefined : this.stage.forward(token, undefined);
    const wasPrefixed = this.isPrefixed;
    this.isPrefixed = isPrefix && !wasPrefixed;
    if (this.isPrefixed || wasPrefixed) chrome?.refresh();
    if (this.isPrefixed || (wasPrefixed && name === 'escape')) return;
    if (action) this.act(action);
    else if (chrome?.takes(name)) chrome.key(name);
    else if (!this.browse(name)) this.type(token, key);
  }

  /** An editor keeps its own keys, and claude's full-screen renderer its own scrolling. */
  private directAction(name: string): Action | undefined {
    const { pane } = this.stage;
    const action = this.bindings.direct(name);
    return pane.isLentOut || (action?.startsWith('scroll') && !pane.isInline) ? undefined : action;
  }

  private type(token: Token, key: Key | undefined): void {
    const { grid } = this.stage.pane;
    this.stage.forward(token, key);
    this.painter.expectEcho();
    if (this.selection.isEmpty && grid.top === grid.history) return;
    this.selection.clear();
    this.scroll(grid.history);
  }

  /** While the view is in the history, the paging keys move it. Any other key returns to the live screen, and is claude's. */
  private browse(name: string): boolean {
    const { top, history } = this.stage.pane.grid;
    const page = this.layout.pane.rows - 1;
    const lines = top === history ? undefined : { pageup: -page, pagedown: page, home: -history, end: history }[name];
    if (lines !== undefined) this.scroll(lines);
    return lines !== undefined;
  }

  private scroll(lines: number): void {
    this.stage.pane.grid.terminal.scrollLines(lines);
    this.chrome?.refresh();
    this.painter.repaint();
  }

  private act(action: Action): void {
    if (action === 'suspend') this.stage.suspend();
    else if (action === 'scroll-up' || action === 'scroll-down')
      this.scroll((this.layout.pane.rows - 1) * (action === 'scroll-up' ? -1 : 1));
    else if (action === 'side-panes') {
      this.showsSide = !this.showsSide;
      this.resize();
    } else if (this.chrome) this.chrome.act(action);
    else {
      this.waiting = [() => this.act(action)];
      this.loadChrome();
    }
  }

  private loadChrome(): void {
    this.loading ??= import('../chrome/chrome.js').then(async ({ Chrome, ready }) => {
      await ready;
      const { stage, bindings, waiting = [] } = this;
      const view = (): View => ({
        layout: this.layout,
        isPrefixed: this.isPrefixed,
        linesBack: stage.pane.grid.history - stage.pane.grid.top,
      });
      this.chrome = new Chrome(stage, bindings, view, (drawing) => this.painter.draw(drawing));
      this.waiting = undefined;
      optimiseEagerly();
      for (const replay of waiting) replay();
    });
  }
}

/**
 * Typing runs the same code a few times a second, which V8 would leave to its interpreter for thousands of keys. The
 * start-up is over by now, so little else gets compiled for nothing. Later versions of V8 have no such flag.
 */
function optimiseEagerly(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=4000');
}
