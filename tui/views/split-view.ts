import { setFlagsFromString } from 'node:v8';
import { activityOf } from '../../state/session/session-state.js';
import { count } from '../../state/text/phrases.js';
import { HostLink } from '../claude-pane/host-link.js';
import { MouseHandler } from '../claude-pane/mouse-handler.js';
import { Painter, type Subject } from '../claude-pane/painter.js';
import { RequestedModes } from '../claude-pane/requested-modes.js';
import { Selection } from '../claude-pane/selection.js';
import { transcriptOf } from '../claude-pane/transcript.js';
import { callForAttention } from '../host/attention.js';
import { copyText } from '../host/clipboard.js';
import { colourDepth } from '../host/identity.js';
import { type Layout, layOut } from '../host/layout.js';
import { ALL_MODES, ENTER_SCREEN, leaveScreen } from '../host/modes.js';
import type { Token } from '../input/decoder.js';
import type { Action, Bindings } from '../input/key-table.js';
import type { Key } from '../input/keys.js';
import { parseMouse, wheelStep } from '../input/mouse.js';
import type { View } from '../panes/footer.js';
import type { Station } from '../station.js';
import type { Chrome } from './chrome.js';
import { type Face, resumeAdvice, type Stage } from './view.js';

/** What each station's pane has, to be shown and pointed at. */
interface Fittings extends Subject {
  link: HostLink;
  pointer: MouseHandler;
}

/** If claude has shown nothing by then, the panes come up without it. */
const CHROME_LATEST_MS = 600;

/** Claude on the left, wogi's panes on the right. This routes input and output; the chrome draws the rest. */
export class SplitView implements Face {
  readonly emergencyReset = `\x18${leaveScreen(ALL_MODES)}`;
  private layout: Layout;
  private showsSide = true;
  private isPrefixed = false;
  private readonly painter: Painter;
  private readonly fittings = new WeakMap<Station, Fittings>();
  private chrome: Chrome | undefined;
  private loading: Promise<void> | undefined;
  /** Input that came after one of wogi's keys, while the chrome was still loading. */
  private waiting: (() => void)[] | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly bindings: Bindings,
    private isOnScreen: boolean,
  ) {
    const { host, launch, supervisor } = stage;
    this.layout = layOut(host.size, true);
    this.painter = new Painter(host, this.fit(stage.lead), this.layout, colourDepth(launch.env));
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
    return isOnScreen ? this.fit().link.farewell() + leaveScreen(this.painter.stop()) : '';
  }

  lastWords(): string {
    const { text, resumeWords } = transcriptOf(this.stage.lead.pane.grid, colourDepth(this.stage.launch.env));
    return text + resumeAdvice(this.stage, resumeWords);
  }

  clear(station: Station): void {
    this.fit(station).selection.clear();
    station.pane.clear();
    this.painter.repaint();
  }

  output(data: Buffer, station: Station): void {
    const { pane } = this.fit(station);
    if (station !== this.stage.shown) return pane.write(data, () => {});
    pane.write(data, this.painter.request);
    if (pane.grid.top !== pane.grid.history) this.chrome?.refresh();
    // Loading Ink takes a tenth of a second, in which claude's first frame and the first keys should not wait.
    if (!this.loading && pane.hasDrawn) setTimeout(() => this.loadChrome(), 50);
  }

  resize(): void {
    const { host, stations, shown } = this.stage;
    this.layout = layOut(host.size, this.showsSide);
    this.fit(shown).selection.clear();
    for (const { pane, child } of stations) {
      pane.grid.terminal.resize(this.layout.pane.cols, this.layout.pane.rows);
      child.resize(this.layout.pane);
    }
    this.painter.show(this.fit(shown));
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
    if (mouse) this.fit().pointer.handle(mouse);
    else if (!this.fit().link.takes(token.bytes)) this.stage.forward(token, undefined);
  }

  private fit(station: Station = this.stage.shown): Fittings {
    const { stage } = this;
    const known = this.fittings.get(station);
    if (known) return known;
    const { pane } = station;
    const { host, launch } = stage;
    const isShown = (): boolean => station === stage.shown;
    const send = (bytes: string): void => (isShown() ? stage.send(bytes) : station.send(bytes));
    const selection = new Selection(pane.grid);
    const pointer = new MouseHandler(pane, selection, {
      send,
      scroll: (lines) => this.scroll(lines),
      repaint: () => this.painter.repaint(),
      copy: (text) => {
        copyText(host, text, launch.env);
        this.chrome?.say(`Copied ${count([...text].length, 'character')}.`);
      },
    });
    const link = new HostLink(pane.grid, (data) => isShown() && this.painter.pass(data), send, launch.env, isShown);
    const fittings = { pane, selection, pointer, link, requested: new RequestedModes(pane.grid) };
    station.supervisor.session.subscribe(() => isShown() && this.chrome?.refresh());
    this.fittings.set(station, fittings);
    return fittings;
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
    const { pane } = this.stage.shown;
    const action = this.bindings.direct(name);
    return pane.isLentOut || (action?.startsWith('scroll') && !pane.isInline) ? undefined : action;
  }

  private type(token: Token, key: Key | undefined): void {
    const { grid } = this.stage.shown.pane;
    this.stage.forward(token, key);
    this.painter.expectEcho();
    if (this.fit().selection.isEmpty && grid.top === grid.history) return;
    this.fit().selection.clear();
    this.scroll(grid.history);
  }

  /** While the view is in the history, the paging keys move it. Any other key returns to the live screen, and is claude's. */
  private browse(name: string): boolean {
    const { top, history } = this.stage.shown.pane.grid;
    const page = this.layout.pane.rows - 1;
    const lines = top === history ? undefined : { pageup: -page, pagedown: page, home: -history, end: history }[name];
    if (lines !== undefined) this.scroll(lines);
    return lines !== undefined;
  }

  private scroll(lines: number): void {
    this.stage.shown.pane.grid.terminal.scrollLines(lines);
    this.chrome?.refresh();
    this.painter.repaint();
  }

  private act(action: Action): void {
    if (action === 'suspend') this.stage.suspend();
    else if (action === 'scroll-up' || action === 'scroll-down')
      this.scroll((this.layout.pane.rows - 1) * (action === 'scroll-up' ? -1 : 1));
    else if (action === 'next-worker') {
      const { stations, shown } = this.stage;
      const needy = stations.find(
        (station) => station !== shown && activityOf(station.supervisor.session.state).state === 'waiting',
      );
      this.chrome?.closeOverlay();
      if (stations.length === 1) this.chrome?.say('No worker is running. "wogi --workers N" gives a run its workers.');
      this.stage.show(needy ?? stations[(stations.indexOf(shown) + 1) % stations.length] ?? shown);
    } else if (action === 'side-panes') {
      this.showsSide = !this.showsSide;
      this.resize();
    } else if (this.chrome) this.chrome.act(action);
    else {
      this.waiting = [() => this.act(action)];
      this.loadChrome();
    }
  }

  private loadChrome(): void {
    this.loading ??= import('./chrome.js').then(async ({ Chrome, ready }) => {
      await ready;
      const { stage, bindings, waiting = [] } = this;
      const view = (): View => ({
        layout: this.layout,
        isPrefixed: this.isPrefixed,
        linesBack: stage.shown.pane.grid.history - stage.shown.pane.grid.top,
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
