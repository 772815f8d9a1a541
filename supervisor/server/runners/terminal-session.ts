import type { Consent } from '../../../state/config/consents.js';
import type { ClaudeProcess } from '../../claude/launch/transport.js';
import { DialogAnswerer } from '../../claude/terminal/dialog-answerer.js';
import type { PtyChild } from '../../claude/terminal/pty.js';
import { saysSignInFailed, showsLimitMenu } from '../../claude/terminal/screen-text.js';
import type { TerminalSetup } from '../../claude/terminal/session-terminal.js';
import { SessionTerminal } from '../../claude/terminal/session-terminal.js';
import type { Supervisor } from '../session/supervisor.js';
import { LocalActionWatch } from './local-action-watch.js';

const LOOK_MS = 500;

export interface TerminalSessionSetup extends TerminalSetup {
  /** The consent dialogs that the person has agreed to on the command line. */
  accept: readonly Consent[];
}

/** A session whose claudes run in a pseudo-terminal. The person has one, and so has each of their workers. */
export class TerminalSession {
  readonly terminal: SessionTerminal;
  private readonly actions: LocalActionWatch;

  constructor(
    readonly supervisor: Supervisor,
    child: PtyChild,
    private readonly setup: TerminalSessionSetup,
  ) {
    const { bus, clock, watchdog, autopilot } = supervisor.parts;
    this.actions = new LocalActionWatch(supervisor.parts, () => this.terminal.screen.grid.rows());
    this.terminal = new SessionTerminal(child, setup, {
      bus,
      clock,
      onStatus: (report) => supervisor.status.report(report),
      onSubmit: (shown, typed) => supervisor.submitted(shown, typed),
      onInput: () => supervisor.noteInput(),
      onOwnPrompt: (prompt) => watchdog.submitted([prompt]),
      beforeAction: (action) => this.actions.begin(action),
      // Between two turns there is nothing for claude to interrupt, and so no hook.
      onEscape: () => bus.isUnattended && autopilot.pause('Esc'),
    });
  }

  /** Returns the last claude's exit code. The caller then stops the supervisor. */
  async run(onReady?: () => unknown): Promise<number> {
    const { supervisor, terminal } = this;
    const timer = setInterval(() => this.lookForTrouble(), LOOK_MS).unref();
    try {
      return await supervisor.run(terminal, terminal.connect(), async (claude, isFirst) => {
        if (isFirst) await supervisor.start();
        this.answerDialogs(claude);
        if (isFirst) await onReady?.();
      });
    } finally {
      clearInterval(timer);
      await this.actions.end();
    }
  }

  end(signal: NodeJS.Signals): void {
    this.supervisor.interrupt();
    this.terminal.terminate(signal);
  }

  private answerDialogs(claude: ClaudeProcess): void {
    const { parts, status } = this.supervisor;
    const consents = [...this.setup.accept, ...parts.config.settings.user.accept];
    const answerer = new DialogAnswerer(parts.bus, this.terminal, consents, () => status.noteAtPrompt());
    void claude.exited.then(() => answerer.stop());
  }

  /** What only the screen tells of an unattended run's troubles. */
  private lookForTrouble(): void {
    const { bus, autopilot } = this.supervisor.parts;
    if (!bus.isUnattended) return;

    const rows = this.terminal.screen.grid.rows();
    if (saysSignInFailed(rows)) autopilot.run?.fail('The sign-in failed: the API answers 401.');
    else if (showsLimitMenu(rows)) this.terminal.write('\x1b');
  }
}
