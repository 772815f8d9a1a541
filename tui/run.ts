import { setTimeout as sleep } from 'node:timers/promises';
import { describeSummary } from '../state/autonomy/summary.js';
import type { Consent } from '../state/config/launch-choices.js';
import type { Settings } from '../state/config/settings.js';
import { printable } from '../state/text/printable.js';
import { startGuardian } from '../supervisor/claude/guardian.js';
import type { Launch } from '../supervisor/claude/launch.js';
import { PtyChild, type Size } from '../supervisor/claude/pty.js';
import { draftOn, saysSuspended } from '../supervisor/claude/screen-text.js';
import type { ClaudeCommand } from '../supervisor/claude/seat.js';
import type { DialogTerminal } from '../supervisor/dialogs/answerer.js';
import { Supervisor } from '../supervisor/supervisor.js';
import type { Face, Stage } from './faces/face.js';
import { PanesFace } from './faces/panes.js';
import { PlainFace } from './faces/plain.js';
import { Host } from './host/host.js';
import { paneEnvironment } from './host/identity.js';
import { InputDecoder, type Token } from './input/decoder.js';
import type { Bindings } from './input/key-table.js';
import { type Key, parseKey } from './input/keys.js';
import { TypedLine } from './input/typed-line.js';
import { Pane } from './pane/pane.js';
import { TerminalSeat } from './seat.js';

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
/** A dialog can be taller than the window. */
const DIALOG_OVERHANG = 40;
const LOOK_MS = 500;

/** Runs a started claude in the person's terminal until it ends. Returns its exit code. */
export const runInTerminal = (launch: Launch, child: PtyChild, options: TerminalOptions): Promise<number> =>
  new TerminalRun(launch, child, options).run();

class TerminalRun implements Stage {
  readonly host: Host;
  readonly supervisor: Supervisor;
  readonly pane: Pane;
  private readonly face: Face;
  private readonly decoder = new InputDecoder();
  private readonly line = new TypedLine();
  private readonly seat = new TerminalSeat(this);
  private standDown = (): void => {};
  private outbox = '';
  private decoderTimer: NodeJS.Timeout | undefined;
  private isReceiving = false;
  private isSuspended = false;

  constructor(
    readonly launch: Launch,
    public child: PtyChild,
    private readonly options: TerminalOptions,
  ) {
    const { size, bindings } = options;
    this.host = new Host(() => this.end('SIGHUP'));
    this.supervisor = new Supervisor(launch, options.settings, child.pid);
    this.pane = new Pane(size, bindings ? SCROLLBACK : DIALOG_OVERHANG, (report) =>
      this.supervisor.claudeReports(report),
    );
    this.face = bindings ? new PanesFace(this, bindings, options.isOnScreen) : new PlainFace(this);
  }

  async run(): Promise<number> {
    const { host, face, supervisor } = this;
    const onCrash = (): void => {
      host.handBackNow(face.leave());
      this.child.terminate('SIGHUP');
      this.standDown();
    };
    process.once('uncaughtExceptionMonitor', onCrash);
    for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const)
      process.on(signal, () => this.end(signal === 'SIGHUP' ? signal : 'SIGTERM'));
    process.on('SIGTSTP', this.suspend);
    face.enter();
    host.onResize(() => this.isSuspended || face.resize());
    host.input.on('data', (data: Buffer) => this.receive(this.decoder.push(data)));
    const screen = this.follow();
    await supervisor.start();
    supervisor.watchDialogs(screen, this.options.accept);
    const timer = setInterval(() => this.seat.look(), LOOK_MS).unref();
    this.options.onStart?.(this);
    let exitCode = await this.child.exited;
    for (let next = await supervisor.claudeEnded(exitCode); next; next = await supervisor.claudeEnded(exitCode)) {
      this.startAgain(next);
      exitCode = await this.child.exited;
    }
    clearInterval(timer);
    await host.handBack(face.leave() + (this.options.lastWords ?? face.lastWords()));
    process.off('uncaughtExceptionMonitor', onCrash);
    this.standDown();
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

  forward(token: Token, key: Key | undefined): void {
    this.send(token.bytes);
    if (key?.isRelease) return;
    const { session, autopilot } = this.supervisor;
    if (key || token.kind === 'paste') this.seat.noteTyping();
    // Between two turns there is nothing for claude to interrupt, and so no hook.
    if (key?.name === 'escape' && session.isUnattended && this.seat.hasFocus()) autopilot.pause('Esc');
    const typed = this.line.add(token, key?.name);
    if (typed !== undefined) this.supervisor.submitted(draftOn(this.pane.grid.rows()) ?? '', typed);
    // Claude takes Ctrl+Z to mean that it has been stopped, and then waits to be continued.
    if (key?.name === 'ctrl+z')
      setTimeout(() => saysSuspended(this.pane.grid.rows().filter(Boolean).slice(-3)) && this.suspend(), 300);
  }

  send(bytes: string): void {
    this.outbox += bytes;
    if (!this.isReceiving) this.sendOutbox();
  }

  /** Claude takes SIGINT as a wish to leave, and exits with 0. */
  quit(): void {
    this.end('SIGINT');
  }

  readonly suspend = async (): Promise<void> => {
    const { host, child, face, pane } = this;
    if (this.isSuspended) return;
    this.isSuspended = true;
    child.signalGroup('SIGSTOP');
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
    pane.expectReprint();
    child.signalGroup('SIGCONT');
    this.isSuspended = false;
  };

  private end(signal: NodeJS.Signals): void {
    this.supervisor.interrupt();
    this.child.terminate(signal);
  }

  /** Guards the current claude, shows its output, and returns its screen for the dialogs. */
  private follow(): DialogTerminal {
    const { child, face, pane, host } = this;
    this.standDown();
    this.standDown = startGuardian(child.pid, this.launch.runDir, {
      output: face.emergencyReset,
      modes: host.savedModes,
    });
    host.stopBlocking();
    let rows: string[] | undefined;
    child.onOutput((data) => {
      rows = undefined;
      face.output(data);
    });
    this.supervisor.claudeStarted(child.pid, this.seat);
    const from = pane.grid.history;
    return {
      // What an earlier claude left in the history is no dialog.
      rows: () => (rows ??= pane.grid.rows(Math.min(DIALOG_OVERHANG, Math.max(0, pane.grid.history - from)))),
      send: (keys) => child.write(Buffer.from(keys)),
    };
  }

  private startAgain({ file, argv, cwd, env }: ClaudeCommand): void {
    const { cols, rows } = this.pane.grid.terminal;
    this.face.clear();
    this.child = new PtyChild(file, argv, cwd, this.options.bindings ? paneEnvironment(env) : env, { cols, rows });
    this.supervisor.watchDialogs(this.follow(), this.options.accept);
  }

  private sendOutbox(): void {
    this.child.write(Buffer.from(this.outbox, 'latin1'));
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
