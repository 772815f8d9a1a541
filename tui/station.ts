import type { Settings } from '../gates/facts/settings.js';
import type { Consent } from '../state/config/consents.js';
import type { Launch } from '../supervisor/claude/launch/launch.js';
import type { ClaudeCommand } from '../supervisor/claude/process.js';
import type { DialogTerminal } from '../supervisor/claude/terminal/dialog-answerer.js';
import { PtyChild, type Size } from '../supervisor/claude/terminal/pty.js';
import { Supervisor } from '../supervisor/server/supervisor.js';
import { Pane } from './claude-pane/pane.js';
import { TerminalSeat } from './seat.js';

/** What a station needs of the terminal that it is in. */
export interface StationSetup {
  scrollback: number;
  accept: readonly Consent[];
  environment(env: ClaudeCommand['env']): ClaudeCommand['env'];
  output(station: Station, data: Buffer): void;
  clear(station: Station): void;
  /** Guards a claude against wogi's being killed. Returns what stands that down. */
  guard(station: Station): () => void;
}

/** A dialog can be taller than the window. */
export const DIALOG_OVERHANG = 40;
const LOOK_MS = 500;

/** One supervisor's place in the terminal: its pane, and its claudes one after another. The person has one, and so has each worker. */
export class Station {
  readonly supervisor: Supervisor;
  readonly pane: Pane;
  readonly seat = new TerminalSeat(this);
  standDown = (): void => {};

  constructor(
    readonly launch: Launch,
    public child: PtyChild,
    settings: Settings,
    size: Size,
    private readonly around: StationSetup,
  ) {
    this.supervisor = new Supervisor(launch, settings, child.pid);
    this.pane = new Pane(size, around.scrollback, (report) => this.supervisor.claudeReports(report));
  }

  /** Returns the last claude's exit code. The caller then stops the supervisor. */
  async run(onStart: () => void): Promise<number> {
    const { supervisor, around, pane } = this;
    const screen = this.follow();
    await supervisor.start();
    supervisor.watchDialogs(screen, around.accept);
    const timer = setInterval(() => this.seat.look(), LOOK_MS).unref();
    try {
      onStart();
      for (;;) {
        const exitCode = await this.child.exited;
        const next = await supervisor.claudeEnded(exitCode);
        if (!next) return exitCode;
        const { cols, rows } = pane.grid.terminal;
        around.clear(this);
        this.child = new PtyChild(next.file, next.argv, next.cwd, around.environment(next.env), { cols, rows });
        supervisor.watchDialogs(this.follow(), around.accept);
      }
    } finally {
      clearInterval(timer);
    }
  }

  send(bytes: string): void {
    this.child.write(Buffer.from(bytes, 'latin1'));
  }

  end(signal: NodeJS.Signals): void {
    this.supervisor.interrupt();
    this.child.terminate(signal);
  }

  /** Guards the current claude, takes its output, and returns its screen for the dialogs. */
  private follow(): DialogTerminal {
    const { child, pane, around } = this;
    this.standDown();
    this.standDown = around.guard(this);
    let rows: string[] | undefined;
    child.onOutput((data) => {
      rows = undefined;
      around.output(this, data);
    });
    this.supervisor.claudeStarted(child.pid, this.seat);
    const from = pane.grid.history;
    return {
      // What an earlier claude left in the history is no dialog.
      rows: () => (rows ??= pane.grid.rows(Math.min(DIALOG_OVERHANG, Math.max(0, pane.grid.history - from)))),
      send: (keys) => child.write(Buffer.from(keys)),
    };
  }
}
