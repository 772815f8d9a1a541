import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { warningsOf } from '../../../gates/catalogue.js';
import type { Settings } from '../../../gates/facts/settings.js';
import { messageOf, UserError } from '../../../state/errors.js';
import { WORKFLOW_OFF, workflowOffText } from '../../../state/session/workflow-off.js';
import { writesFinished } from '../../../state/store/update-file.js';
import { serveHooks } from '../../agent/wire/server.js';
import { operands } from '../../claude/cli/arguments.js';
import type { Launch } from '../../claude/launch/launch.js';
import type { ClaudeProcess, Transport } from '../../claude/launch/transport.js';
import { Guardian } from '../../claude/restart/guardian.js';
import type { LoopDeps } from '../../claude/restart/loop.js';
import { runClaudes } from '../../claude/restart/loop.js';
import { killStrays, NOT_A_PERSON, runsUnderClaude } from '../../platform/processes.js';
import type { Registration } from '../../platform/running-sessions.js';
import { allSessions, register, registrationPath, runningSessions } from '../../platform/running-sessions.js';
import type { SessionSnapshot } from '../../protocol/client.js';
import type { Command, CommandOf, CommandType, Reply } from '../../protocol/commands.js';
import { recoverKilledRuns } from '../../run/killed-runs.js';
import { ClaudeStatus } from './claude-status.js';
import type { CommandContext } from './commands.js';
import { handleCommand } from './commands.js';
import { startControlServer } from './control-socket.js';
import type { Parts, SessionOptions } from './parts.js';
import { createParts } from './parts.js';
import { startPolling } from './polling.js';

/** How long wogi waits, as it ends, for a commit that is under way. After that, its next start finishes it. */
const LANDING_PATIENCE_MS = 3000;

/** One session, from its start to its end. A runner gives it a terminal or a stream to run its claudes on. */
export class Supervisor {
  readonly status: ClaudeStatus;
  readonly guardian: Guardian;
  private readonly registration: Registration;
  private readonly cleanUps: (() => unknown)[] = [];

  private constructor(
    readonly parts: Parts,
    private readonly options: SessionOptions,
  ) {
    const { id, project, runDir } = parts.launch;
    this.status = new ClaudeStatus(parts);
    this.guardian = new Guardian(runDir, options.reset);
    this.registration = {
      id,
      pid: process.pid,
      socket: join(runDir, 'control.sock'),
      stateDir: project.stateDir,
      cwd: project.cwd,
      startedAt: Date.now(),
    };
  }

  static async create(launch: Launch, settings: Settings, options: SessionOptions = {}): Promise<Supervisor> {
    return new Supervisor(await createParts(launch, settings, options), options);
  }

  /** Recovers from earlier crashes, and begins to answer hooks and commands. */
  async start(): Promise<void> {
    const { parts, registration } = this;
    const { launch, project, bus } = parts;
    if (launch.gatesOff) bus.emit({ type: 'gates-off', cause: launch.gatesOff });
    if (launch.workflowOff) bus.condition(WORKFLOW_OFF, workflowOffText(launch.workflowOff));
    for (const [topic, text] of Object.entries(launch.cautions)) bus.condition(topic, text);
    if (launch.todosOff) bus.emit({ type: 'todos-unavailable', cause: launch.todosOff });
    if (launch.kind === 'interactive') this.submitted(operands(launch.args).join(' '));
    if (launch.kind !== 'print') await this.recover().catch((error) => bus.notice('warn', 'run', messageOf(error)));

    serveHooks(launch.hooks, parts.router);
    const control = await startControlServer(registration.socket, (command, caller) =>
      this.answerSocket(command, caller),
    );
    const stopPolling = await startPolling(parts, {
      isWaiting: () => this.status.isWaiting,
      keepRegistered: () => existsSync(registrationPath(project, launch.id)) || this.register(),
    });
    this.cleanUps.push(stopPolling, control.close, launch.hooks.close);
  }

  /** Runs claudes until none is to follow. Returns the last one's exit code; the caller then calls `stop`. */
  async run(transport: Transport, first: ClaudeProcess, onStart: LoopDeps['onStart']): Promise<number> {
    const { bus, restarter, calls, checkpointer, guard, autopilot } = this.parts;
    const exitCode = await runClaudes(first, {
      transport,
      restarter,
      guardian: this.guardian,
      onStart: (claude, isFirst) => {
        this.noteClaude(claude.pid);
        return onStart(claude, isFirst);
      },
      async cleanUp(hasCrashed) {
        // A killed claude leaves its shells running, where no hook would see what they change.
        if (hasCrashed && bus.state.run) await bus.tolerateAsync('processes', () => killStrays(bus.id));
        await calls.abandon(() => true);
        await checkpointer.settled();
        guard.keepJobs([]);
      },
    });

    if (restarter.refusal) autopilot.run?.fail(`claude ended with exit code ${exitCode}, and ${restarter.refusal}.`);
    return exitCode;
  }

  noteClaude(pid: number | undefined): void {
    this.status.noteNewClaude();
    this.registration.claudePid = pid;
    if (existsSync(this.registration.socket)) this.register();
  }

  send<Type extends CommandType>(command: CommandOf<Type>, by: CommandContext['by']): Promise<Reply<Type>> {
    return handleCommand(command, { parts: this.parts, by, quit: this.options.quit });
  }

  snapshot(): SessionSnapshot {
    const {
      launch,
      project,
      bus,
      config: { settings },
    } = this.parts;
    return {
      id: bus.id,
      worker: launch.worker?.name,
      state: bus.state,
      project,
      notify: settings.user.notify,
      grantSeconds: settings.grantSeconds,
      warnings: [...warningsOf(settings), ...Object.values(launch.cautions).flatMap((text) => text ?? [])],
    };
  }

  /** The person has sent a prompt. Each of `views` is one reading of it, such as the prompt box or their keys. */
  submitted(...views: string[]): void {
    const { watchdog, typed, autopilot, isNested } = this.parts;
    watchdog.submitted(views);
    if (!isNested) typed.submitted(...views);
    autopilot.submitted(views);
    this.noteInput();
  }

  /** A key, a click or a message has come from the person. */
  noteInput(): void {
    if (!this.parts.isNested) this.parts.workflow?.planMode.noteInput();
  }

  /** The next prompt is the person's, though wogi cannot see it go in: `-p` reads it straight from standard input. */
  expectPrompt(): void {
    if (!this.parts.isNested) this.parts.typed.trustFirst();
  }

  /** wogi is about to end: no claude follows the one that runs, and a run leaves a handoff. */
  interrupt(): void {
    const { bus, restarter, autopilot, handoff } = this.parts;
    restarter.close();
    autopilot.halt();
    if (autopilot.run && !autopilot.run.isOver) bus.tolerate('handoff', () => handoff.save());
  }

  async stop(exitCode: number): Promise<void> {
    const { project, bus, clock, calls, landing, autopilot, workflow, checkpointer, usageLog } = this.parts;
    this.guardian.release();
    this.status.stop();
    this.interrupt();
    await workflow?.turnEnd.stopChecks();
    await calls.abandon(() => true);
    await Promise.race([landing.idle(), clock.sleep(LANDING_PATIENCE_MS)]);

    const { run } = autopilot;
    run?.end({ endReason: 'user-interrupt', detail: 'wogi was ended.', exitCode: exitCode || 130 });
    await run?.closed();

    for (const cleanUp of this.cleanUps) await cleanUp();
    await bus.tolerateAsync('messages', () => workflow?.mailbox?.close());
    await checkpointer.stop();
    await writesFinished();
    usageLog.flush();
    bus.emit({ type: 'session-ended', exitCode });
    bus.tolerate('session', () => rmSync(registrationPath(project, bus.id), { force: true }));
  }

  private async recover(): Promise<void> {
    const {
      project,
      checkpointer: { history },
    } = this.parts;
    const running = runningSessions(project).map(({ id }) => id);
    await recoverKilledRuns({
      ...this.parts,
      history,
      shadow: history.shadow,
      killStrays,
      isRunning: (id) => running.includes(id),
    });
  }

  /** Anyone may ask for the status. The rest takes a person. */
  private async answerSocket(command: Command, caller: number | undefined): Promise<unknown> {
    const { project, bus } = this.parts;
    const isRefused =
      command.type !== 'status' &&
      (caller === undefined || (await runsUnderClaude(caller, [this.registration, ...allSessions(project)])));
    if (!isRefused) return this.send(command, 'command');

    bus.notice('warn', 'protected-state', 'A process under claude tried to make a decision. It was refused.');
    throw new UserError(NOT_A_PERSON);
  }

  private register(): void {
    this.parts.bus.tolerate('session', () => register(this.parts.project, this.registration));
  }
}
