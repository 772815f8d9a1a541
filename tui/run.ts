import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../gates/facts/settings.js';
import { describeSummary } from '../state/autonomy/summary.js';
import type { Consent } from '../state/config/consents.js';
import { printable } from '../state/text/printable.js';
import { startGuardian } from '../supervisor/claude/guardian.js';
import { parseClaudeArguments } from '../supervisor/claude/launch/arguments.js';
import type { Launch } from '../supervisor/claude/launch/launch.js';
import { STREAM_FLAGS } from '../supervisor/claude/stream.js';
import type { PtyChild, Size } from '../supervisor/claude/terminal/pty.js';
import { draftOn, saysSuspended } from '../supervisor/claude/terminal/screen-text.js';
import { streamBerth } from '../supervisor/server/headless.js';
import type { Supervisor } from '../supervisor/server/supervisor.js';
import { paneBerth } from './berth.js';
import { Host } from './host/host.js';
import { paneEnvironment } from './host/identity.js';
import { InputDecoder, type Token } from './input/decoder.js';
import type { Bindings } from './input/key-table.js';
import { type Key, parseKey } from './input/keys.js';
import { TypedLine } from './input/typed-line.js';
import { DIALOG_OVERHANG, Station, type StationSetup } from './station.js';
import { PlainView } from './views/plain-view.js';
import { SplitView } from './views/split-view.js';
import type { Face, Stage } from './views/view.js';

export interface TerminalOptions {
  /** The size that claude was started with. */
  size: Size;
  /** Undefined for the plain mode, which has no keys of its own. */
  bindings: Bindings | undefined;
  /** Whether the alternate screen has been entered already. */
  isOnScreen: boolean;
  settings: Settings;
  accept: readonly Consent[];
  /** Lets a caller follow the session, as the demo does. */
  onStart?(stage: Stage): void;
  /** Left in the terminal instead of the conversation and how to resume it. */
  lastWords?: string;
}

/** Room for claude's own screen and its repaints, beyond the 10,000 lines that a person can count on. */
const SCROLLBACK = 10_500;

/** Runs a started claude in the person's terminal until it ends. Returns its exit code. */
export const runInTerminal = (launch: Launch, child: PtyChild, options: TerminalOptions): Promise<number> =>
  new TerminalRun(launch, child, options).run();

class TerminalRun implements Stage {
  readonly host: Host;
  readonly lead: Station;
  readonly stations: Station[];
  shown: Station;
  private readonly around: StationSetup;
  private readonly face: Face;
  private readonly decoder = new InputDecoder();
  private readonly line = new TypedLine();
  private outbox = '';
  private decoderTimer: NodeJS.Timeout | undefined;
  private isReceiving = false;
  private isSuspended = false;

  constructor(
    readonly launch: Launch,
    child: PtyChild,
    private readonly options: TerminalOptions,
  ) {
    const { size, bindings, accept, settings } = options;
    this.host = new Host(() => this.lead.end('SIGHUP'));
    this.around = {
      accept,
      scrollback: bindings ? SCROLLBACK : DIALOG_OVERHANG,
      environment: (env) => (bindings ? paneEnvironment(env) : env),
      output: (station, data) => this.face.output(data, station),
      clear: (station) => this.face.clear(station),
      guard: (station) => {
        const reset =
          station === this.lead ? { output: this.face.emergencyReset, modes: this.host.savedModes } : undefined;
        const standDown = startGuardian(station.child.pid, station.launch.runDir, reset);
        this.host.stopBlocking();
        return standDown;
      },
    };
    this.lead = new Station(launch, child, settings, size, this.around);
    this.shown = this.lead;
    this.stations = [this.lead];
    this.face = bindings ? new SplitView(this, bindings, options.isOnScreen) : new PlainView(this);
    this.supervisor.employ(bindings ? paneBerth(this, this.around) : streamBerth(parseClaudeArguments(STREAM_FLAGS)));
  }

  get supervisor(): Supervisor {
    return this.lead.supervisor;
  }

  async run(): Promise<number> {
    const { host, face, supervisor, lead } = this;
    const onCrash = (): void => {
      host.handBackNow(face.leave());
      lead.child.terminate('SIGHUP');
      lead.standDown();
    };
    process.once('uncaughtExceptionMonitor', onCrash);
    for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const)
      process.on(signal, () => lead.end(signal === 'SIGHUP' ? signal : 'SIGTERM'));
    process.on('SIGTSTP', this.suspend);
    face.enter();
    host.onResize(() => this.isSuspended || face.resize());
    host.input.on('data', (data: Buffer) => this.receive(this.decoder.push(data)));
    const exitCode = await lead.run(() => this.options.onStart?.(this));
    this.show(lead);
    await host.handBack(face.leave() + (this.options.lastWords ?? face.lastWords()));
    process.off('uncaughtExceptionMonitor', onCrash);
    lead.standDown();
    await supervisor.stop(exitCode);
    const { lastRun } = supervisor.session.state;
    const { refusal } = supervisor.restarter;
    const notes = [
      ...(lastRun ? describeSummary(lastRun.summary) : []),
      ...(refusal ? [`wogi: claude is not started again: ${refusal}.`] : []),
    ];
    if (notes.length > 0) process.stdout.write(`\n${printable(notes.join('\n'))}\n`);
    return exitCode;
  }

  show(station: Station): void {
    if (station === this.shown) return;
    this.sendOutbox();
    this.shown = station;
    this.face.resize();
  }

  forward(token: Token, key: Key | undefined): void {
    const { supervisor, seat, pane } = this.shown;
    this.send(token.bytes);
    if (key?.isRelease) return;
    if (key || token.kind === 'paste') seat.noteTyping();
    // Between two turns there is nothing for claude to interrupt, and so no hook.
    if (key?.name === 'escape' && supervisor.session.isUnattended && seat.hasFocus()) supervisor.autopilot.pause('Esc');
    const typed = this.line.add(token, key?.name);
    if (typed !== undefined) supervisor.submitted(draftOn(pane.grid.rows()) ?? '', typed);
    // Claude takes Ctrl+Z to mean that it has been stopped, and then waits to be continued.
    if (key?.name === 'ctrl+z')
      setTimeout(() => saysSuspended(pane.grid.rows().filter(Boolean).slice(-3)) && this.suspend(), 300);
  }

  send(bytes: string): void {
    this.outbox += bytes;
    if (!this.isReceiving) this.sendOutbox();
  }

  /** Claude takes SIGINT as a wish to leave, and exits with 0. */
  quit(): void {
    this.lead.end('SIGINT');
  }

  readonly suspend = async (): Promise<void> => {
    const { host, face, stations } = this;
    if (this.isSuspended) return;
    this.isSuspended = true;
    for (const { child } of stations) child.signalGroup('SIGSTOP');
    // What claude wrote before it stopped is still on its way.
    await sleep(30);
    await host.handBack(face.leave());
    process.off('SIGTSTP', this.suspend);
    // The whole job stops, with any `npm` or script that started wogi. This returns once the shell continues it.
    process.kill(0, 'SIGTSTP');
    await sleep(20);
    process.on('SIGTSTP', this.suspend);
    host.refreshSize();
    face.enter();
    for (const { pane, child } of stations) {
      pane.expectReprint();
      child.signalGroup('SIGCONT');
    }
    this.isSuspended = false;
  };

  private sendOutbox(): void {
    this.shown.send(this.outbox);
    this.outbox = '';
  }

  private receive(tokens: Token[]): void {
    // One write for one read: claude tells a burst of text from typing by how it arrives.
    this.isReceiving = true;
    for (const token of tokens) this.face.input(token, token.kind === 'key' ? parseKey(token.bytes) : undefined);
    this.isReceiving = false;
    this.sendOutbox();
    clearTimeout(this.decoderTimer);
    const { patienceMs } = this.decoder;
    if (patienceMs !== undefined) this.decoderTimer = setTimeout(() => this.receive(this.decoder.flush()), patienceMs);
  }
}
