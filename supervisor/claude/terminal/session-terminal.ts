import type { Environment } from '../../../state/project/project.js';
import type { Size } from '../../../state/screen/size.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Terminal, TerminalListener } from '../../protocol/terminal.js';
import type { ClaudeCommand, ClaudeProcess, Transport } from '../launch/transport.js';
import { actionStartedBy, type LocalAction } from './local-actions.js';
import { PromptBox } from './prompt-box.js';
import { PtyChild } from './pty.js';
import { ClaudeScreen } from './screen.js';
import type { StatusReport } from './screen-text.js';
import { draftOn } from './screen-text.js';

/** A dialog can be taller than the window. */
export const DIALOG_OVERHANG = 40;

/** A key waits no longer than this for a checkpoint. */
const LONGEST_HOLD_MS = 3000;

export interface TerminalSetup {
  size: Size;
  scrollback: number;
  /** Adapts claude's environment to the terminal that it is shown in. */
  environment(env: Environment): Environment;
}

export interface SessionTerminalDeps {
  bus: EventBus;
  clock: Clock;
  onStatus(report: StatusReport): void;
  /** The person has sent a prompt: as the prompt box showed it, and as their keys spelled it. */
  onSubmit(shown: string, typed: string): void;
  onInput(): void;
  onEscape(): void;
  onOwnPrompt(prompt: string): void;
  /** The key that starts the action reaches claude once this resolves. */
  beforeAction(action: LocalAction): Promise<void>;
}

/** A session's pseudo-terminal and screen. Its claudes run in it one after another, and a client shows it. */
export class SessionTerminal implements Terminal, Transport {
  readonly session: string;
  readonly screen: ClaudeScreen;
  readonly prompts: PromptBox;
  private readonly listeners: Partial<TerminalListener>[] = [];
  /** How long the history was when this claude started, and its rows until the next output. */
  private current: { from: number; rows?: string[] } = { from: 0 };
  /** The input that waits for a checkpoint. */
  private held: string | undefined;

  /** `child` is the first claude, which is started early so that it loads while wogi does. */
  constructor(
    private child: PtyChild,
    private readonly setup: TerminalSetup,
    private readonly deps: SessionTerminalDeps,
  ) {
    this.session = deps.bus.id;
    this.screen = new ClaudeScreen(setup.size, setup.scrollback, deps.onStatus);
    this.prompts = new PromptBox({ ...deps, screen: this.screen, write: (bytes) => this.write(bytes) });
  }

  get size(): Size {
    const { cols, rows } = this.screen.grid.terminal;
    return { cols, rows };
  }

  listen(listener: Partial<TerminalListener>): void {
    this.listeners.push(listener);
  }

  /** Lets the output that has been held back reach the screen, and all that follows. */
  connect(): ClaudeProcess {
    this.current = { from: this.screen.grid.history };
    this.child.onOutput((data) => {
      this.current.rows = undefined;
      for (const listener of this.listeners) listener.output?.(data);
      this.screen.write(data, this.announceChange);
    });
    return this.child;
  }

  start({ file, argv, cwd, env }: ClaudeCommand): ClaudeProcess {
    for (const listener of this.listeners) listener.clearing?.();
    this.screen.clear();
    this.child = new PtyChild(file, argv, cwd, this.setup.environment(env), this.size);
    return this.connect();
  }

  /** What an earlier claude left in the history is no dialog, and is left out. */
  dialogRows(): string[] {
    const { grid } = this.screen;
    this.current.rows ??= grid.rows(Math.min(DIALOG_OVERHANG, Math.max(0, grid.history - this.current.from)));
    return this.current.rows;
  }

  write(bytes: string): void {
    if (this.held === undefined) this.child.write(Buffer.from(bytes, 'latin1'));
    else this.held += bytes;
  }

  noteInput({ key, line }: { key?: string; line?: string }): void {
    this.prompts.noteTyping(key);
    this.deps.onInput();
    if (key === 'escape' && this.prompts.hasFocus()) this.deps.onEscape();
    if (line !== undefined) this.deps.onSubmit(draftOn(this.screen.grid.rows()) ?? '', line);

    const action = this.held === undefined && actionStartedBy({ key, line }, () => this.screen.grid.rows());
    if (action) void this.holdInputUntil(this.deps.beforeAction(action));
  }

  resize(size: Size): void {
    this.screen.grid.terminal.resize(size.cols, size.rows);
    this.child.resize(size);
  }

  suspend(): void {
    this.child.signalGroup('SIGSTOP');
  }

  resume(): void {
    this.screen.expectReprint();
    this.child.signalGroup('SIGCONT');
  }

  terminate(signal?: NodeJS.Signals): void {
    this.child.terminate(signal);
  }

  private async holdInputUntil(saved: Promise<void>): Promise<void> {
    const patience = new AbortController();
    this.held = '';
    await Promise.race([saved, this.deps.clock.sleep(LONGEST_HOLD_MS, patience.signal)]);
    patience.abort();

    const { held } = this;
    this.held = undefined;
    if (held) this.write(held);
  }

  private readonly announceChange = (): void => {
    for (const listener of this.listeners) listener.changed?.();
  };
}
