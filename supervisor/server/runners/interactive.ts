import type { Settings } from '../../../gates/facts/settings.js';
import { UserError } from '../../../state/errors.js';
import { parseClaudeArguments } from '../../claude/cli/arguments.js';
import { STREAM_FLAGS } from '../../claude/cli/stream-protocol.js';
import type { Launch } from '../../claude/launch/launch.js';
import { commandOf } from '../../claude/launch/launch.js';
import type { TerminalReset } from '../../claude/restart/guardian.js';
import { PtyChild } from '../../claude/terminal/pty.js';
import { DIALOG_OVERHANG } from '../../claude/terminal/session-terminal.js';
import { killStrays } from '../../platform/processes.js';
import type { Client, SessionSnapshot, Watcher } from '../../protocol/client.js';
import type { CommandOf, CommandType, Reply } from '../../protocol/commands.js';
import type { Terminal } from '../../protocol/terminal.js';
import type { SessionOptions } from '../session/parts.js';
import { Supervisor } from '../session/supervisor.js';
import { streamLauncher } from './headless.js';
import type { WorkerLauncher, WorkerSession } from './local-worker.js';
import { localWorkers } from './local-worker.js';
import type { TerminalSessionSetup } from './terminal-session.js';
import { TerminalSession } from './terminal-session.js';

/** Room for claude's own screen and its repaints, beyond the 10,000 lines that a person can count on. */
const SCROLLBACK = 10_500;
const WORKER_SCROLLBACK = 2000;

export interface InteractiveOptions extends Omit<TerminalSessionSetup, 'scrollback'> {
  /** In plain mode the person's own terminal keeps the history, and workers have no terminals. */
  isPlain: boolean;
  reset: TerminalReset;
}

/** Runs the person's claude and their workers' in pseudo-terminals, and serves a client in the same process. */
export class InteractiveServer implements Client {
  private readonly workers = new Set<TerminalSession>();
  private readonly watchers: Partial<Watcher>[] = [];

  private constructor(
    private readonly main: TerminalSession,
    private readonly options: InteractiveOptions,
  ) {
    this.passOnEvents(main);
  }

  static async create(
    launch: Launch,
    child: PtyChild,
    settings: Settings,
    options: InteractiveOptions,
  ): Promise<InteractiveServer> {
    const { isPlain, reset } = options;
    const launcher: WorkerLauncher = isPlain
      ? streamLauncher(parseClaudeArguments(STREAM_FLAGS))
      : { kind: 'interactive', open: (...worker) => server.openWorker(...worker) };
    const supervisor = await Supervisor.create(launch, settings, {
      reset,
      workers: (permissionMode) => localWorkers(launch, permissionMode, launcher),
      // Claude takes SIGINT as a wish to leave, and exits with 0.
      quit: () => server.end('SIGINT'),
    });

    const main = new TerminalSession(supervisor, child, {
      ...options,
      scrollback: isPlain ? DIALOG_OVERHANG : SCROLLBACK,
    });
    const server: InteractiveServer = new InteractiveServer(main, options);
    return server;
  }

  async send<Type extends CommandType>(command: CommandOf<Type>, session?: string): Promise<Reply<Type>> {
    return this.find(session).supervisor.send(command, 'key');
  }

  snapshot(session?: string): SessionSnapshot {
    return this.find(session).supervisor.snapshot();
  }

  terminals(): [Terminal, ...Terminal[]] {
    return [this.main.terminal, ...[...this.workers].map(({ terminal }) => terminal)];
  }

  watch(watcher: Partial<Watcher>): void {
    this.watchers.push(watcher);
  }

  /** Returns the exit code of the person's last claude. */
  run(): Promise<number> {
    return this.main.run();
  }

  end(signal: NodeJS.Signals): void {
    this.main.end(signal);
  }

  /** For a crash of wogi's own, when nothing more can be awaited. */
  abort(): void {
    this.main.terminal.terminate('SIGHUP');
    this.main.supervisor.guardian.release();
  }

  /** Returns why claude was not started again, if a restart was refused. */
  async stop(exitCode: number): Promise<string | undefined> {
    const { supervisor } = this.main;
    await supervisor.stop(exitCode);
    return supervisor.parts.restarter.refusal;
  }

  private async openWorker(launch: Launch, settings: Settings, options: SessionOptions): Promise<WorkerSession> {
    const supervisor = await Supervisor.create(launch, settings, options);
    const { bus, autopilot } = supervisor.parts;
    const { environment, accept } = this.options;
    const { size } = this.main.terminal;
    const { file, argv, cwd, env } = commandOf(launch);

    // The folder is a checkout of one that the person has trusted, or is inside one.
    const setup = { size, environment, scrollback: WORKER_SCROLLBACK, accept: [...accept, 'trust' as const] };
    const session = new TerminalSession(supervisor, new PtyChild(file, argv, cwd, environment(env), size), setup);
    bus.once('run-ended', () => session.end('SIGTERM'));

    const run = async (): Promise<void> => {
      this.workers.add(session);
      this.passOnEvents(session);
      for (const watcher of this.watchers) watcher.terminalOpened?.(session.terminal);

      const exitCode = await session
        .run(() => autopilot.resume('the scheduler'))
        .finally(() => {
          for (const watcher of this.watchers) watcher.terminalClosed?.(session.terminal);
          this.workers.delete(session);
          session.terminal.terminate();
          supervisor.guardian.release();
          return bus.tolerateAsync('processes', () => killStrays(bus.id));
        });
      await supervisor.stop(exitCode);
    };
    return { supervisor, run, stop: () => session.end('SIGTERM') };
  }

  private passOnEvents({ supervisor }: TerminalSession): void {
    supervisor.parts.bus.subscribe((event) => {
      for (const watcher of this.watchers) watcher.event?.(event);
    });
  }

  private find(id: string | undefined): TerminalSession {
    const found = [this.main, ...this.workers].find(({ terminal }) => terminal.session === (id ?? terminal.session));
    if (!found) throw new UserError('That worker has ended.');
    return found;
  }
}
