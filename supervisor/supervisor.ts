import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Consent } from '../state/config/launch-choices.js';
import type { Settings } from '../state/config/settings.js';
import { messageOf, UserError } from '../state/errors.js';
import { takeStoredGrants } from '../state/review/grants.js';
import { pruneJournal } from '../state/session/journal.js';
import { Checkpointer } from './checkpoints/checkpointer.js';
import type { ListedCheckpoint } from './checkpoints/history.js';
import type { Checkpoint } from './checkpoints/records.js';
import { undoEvent, undoMessage } from './checkpoints/report-undo.js';
import type { UndoPlan } from './checkpoints/undo.js';
import { operands } from './claude/arguments.js';
import type { Launch } from './claude/launch.js';
import type { StatusReport } from './claude/screen-text.js';
import { DialogAnswerer, type DialogTerminal } from './dialogs/answerer.js';
import { type HookParts, HookRouter } from './hooks/router.js';
import { ToolCalls } from './hooks/tool-calls.js';
import { TypedPrompts } from './hooks/typed-prompts.js';
import { Watchdog } from './hooks/watchdog.js';
import { FileGuard } from './protection/file-guard.js';
import { RefKeeper } from './protection/ref-keeper.js';
import { type Decision, Decisions } from './session/decisions.js';
import { NOT_A_PERSON, runsUnderClaude } from './session/processes.js';
import { watchPosition } from './session/project-watch.js';
import { allSessions, type Registration, register, registrationPath } from './session/registry.js';
import { Session } from './session/session.js';
import { statusOf } from './session/status.js';
import { type Command, startControlServer } from './sockets/control.js';
import { serveHooks } from './sockets/hook-server.js';
import { type Waiting, waitingFor } from './workflow/desk.js';
import { startWorkflow } from './workflow/workflow.js';

/** Each hook looks at the files too, so this only sets how soon an idle session notices a change. */
const TICK_MS = 1000;
const WARM_UP_MS = 1000;

/** Wires the parts of one launch together. A face reads `session`, and steers through the methods here. */
export class Supervisor {
  readonly session: Session;
  private readonly parts: HookParts;
  private readonly registration: Registration;
  /** A wogi that the agent started has no person at its keyboard. */
  private readonly isNested: boolean;
  private readonly cleanUps: (() => unknown)[] = [];
  private reported: StatusReport['status'] | undefined;

  constructor(
    private readonly launch: Launch,
    settings: Settings,
    claudePid: number,
  ) {
    const { id, project, runDir } = launch;
    const session = new Session(id, project, settings, [project.stateHome, runDir]);
    this.session = session;
    this.registration = {
      id,
      pid: process.pid,
      claudePid,
      socket: join(runDir, 'control.sock'),
      stateDir: project.stateDir,
      cwd: project.cwd,
      startedAt: Date.now(),
    };
    session.emit({ type: 'session-started', pid: process.pid, cwd: project.cwd });
    session.adopt(settings);
    this.isNested = this.tolerate('session', () => runsUnderClaude(process.pid, allSessions(project))) ?? false;
    const decisions = new Decisions(session);
    const stored = this.isNested ? [] : this.tolerate('deferral', () => takeStoredGrants(project, Date.now()));
    for (const grant of stored ?? []) decisions.grant(grant, false);
    const checkpointer = new Checkpointer(session);
    const protections = {
      checkpointer,
      decisions,
      guard: new FileGuard(session, checkpointer),
      refKeeper: new RefKeeper(session),
      workflow: launch.hasWorkflow ? startWorkflow(session, checkpointer, launch.childEnv) : undefined,
    };
    this.parts = {
      ...protections,
      calls: new ToolCalls(session, protections, launch.env),
      typed: new TypedPrompts(),
      watchdog: new Watchdog(session),
    };
  }

  async start(): Promise<void> {
    const { launch, session, parts } = this;
    if (launch.gatesOff) session.emit({ type: 'gates-off', cause: launch.gatesOff });
    if (launch.todosOff) session.emit({ type: 'todos-unavailable', cause: launch.todosOff });
    if (launch.face === 'interactive') this.submitted(operands(launch.args).join(' '));
    serveHooks(launch.hooks, new HookRouter(session, launch, parts));
    const control = await startControlServer(this.registration.socket, (command, caller) => this.obey(command, caller));
    const { workflow } = parts;
    const checkPosition = workflow
      ? (): void => this.tolerate('workflow', () => workflow.driver.sync())
      : watchPosition(session);
    const isWaiting = (): boolean => this.reported === 'waiting';
    const tick = (): void => {
      checkPosition();
      if (!workflow && !launch.gatesOff)
        session.condition(
          'workflow',
          session.settings.mode.name === 'workflow' ? 'The workflow begins with the next start of wogi.' : undefined,
        );
      this.tolerate(
        'session',
        () => existsSync(registrationPath(session.project, session.id)) || register(session.project, this.registration),
      );
      if (isWaiting())
        parts.checkpointer.renew(isWaiting).catch((error) => session.condition('checkpoints', messageOf(error)));
      parts.guard.inspect().catch((error) => session.condition('protected-state', messageOf(error)));
    };
    tick();
    const timer = setInterval(tick, TICK_MS).unref();
    this.cleanUps.push(() => clearInterval(timer), control.close, launch.hooks.close);
  }

  /** Starts answering claude's start-up dialogs on its terminal. */
  watchDialogs(terminal: DialogTerminal, accepted: readonly Consent[]): void {
    const consents = [...accepted, ...this.session.settings.user.accept];
    const answerer = new DialogAnswerer(this.session, terminal, consents, () => this.atPrompt());
    this.cleanUps.push(() => answerer.stop());
  }

  /** What claude says of its own state, on its terminal. */
  claudeReports(report: StatusReport): void {
    if (this.reported === undefined) this.atPrompt();
    if (report.status === 'working' && this.reported !== 'working' && this.reported !== 'waiting')
      this.parts.watchdog.turnBegan();
    if (report.status !== this.reported || report.on) this.session.emit({ type: 'claude-status', ...report });
    this.reported = report.status;
  }

  /** The person has sent a prompt: as the prompt box showed it, and as their keys spelled it. */
  submitted(...views: string[]): void {
    this.parts.watchdog.submitted(views);
    if (!this.isNested) this.parts.typed.submitted(...views);
  }

  /** The next prompt is the person's, though wogi cannot see it go in: `-p` reads it straight from standard input. */
  expectPrompt(): void {
    if (!this.isNested) this.parts.typed.trustFirst();
  }

  decide(decision: Decision): string {
    if (this.isNested) throw new UserError(NOT_A_PERSON);
    return this.parts.decisions.decide(decision, 'key');
  }

  waiting(): Waiting[] {
    if (this.isNested) throw new UserError(NOT_A_PERSON);
    return this.parts.workflow ? waitingFor(this.session.project, this.session.settings) : [];
  }

  async checkpoints(limit: number): Promise<ListedCheckpoint[]> {
    await this.parts.checkpointer.settled();
    return this.parts.checkpointer.history.list(limit);
  }

  planUndo(checkpoint: Checkpoint): UndoPlan {
    return this.parts.checkpointer.history.plan(checkpoint);
  }

  undo(plan: UndoPlan): UndoPlan & { record: Checkpoint } {
    const done = this.parts.checkpointer.history.undo(plan, this.session.id);
    const event = undoEvent(done.record);
    this.session.emit(event);
    this.undone(event.files);
    return done;
  }

  async stop(exitCode: number): Promise<void> {
    const { session, parts } = this;
    await parts.calls.abandon(() => true);
    for (const cleanUp of this.cleanUps) await cleanUp();
    await parts.checkpointer.stop();
    session.emit({ type: 'session-ended', exitCode });
    this.tolerate('session', () => rmSync(registrationPath(session.project, session.id), { force: true }));
  }

  /** Housekeeping waits until claude has its prompt up, so that it delays nothing. */
  private atPrompt(): void {
    const { session, parts } = this;
    if (session.state.status === 'starting') session.emit({ type: 'claude-status', status: 'idle' });
    parts.watchdog.started();
    const timer = setTimeout(() => {
      parts.checkpointer.warmUp();
      this.tolerate('pruning', () => pruneJournal(session.project));
    }, WARM_UP_MS).unref();
    this.cleanUps.push(() => clearTimeout(timer));
  }

  private obey(command: Command, caller: number | undefined): unknown {
    if (command.type === 'status') return statusOf(this.session);
    if (caller === undefined || runsUnderClaude(caller, [this.registration, ...allSessions(this.session.project)])) {
      this.session.notice(
        'warn',
        'protected-state',
        'A process under claude tried to make a decision. It was refused.',
      );
      throw new UserError(NOT_A_PERSON);
    }
    if (command.type === 'start-task') {
      if (!this.parts.workflow)
        throw new UserError('That wogi was started before the workflow was on. Start it again.');
      this.parts.workflow.driver.start(command.id);
      return this.session.tell(`The person has started ${command.id}. Work on that now.`);
    }
    return command.type === 'decide'
      ? this.parts.decisions.decide(command.decision, 'command')
      : this.undone(command.files);
  }

  private undone(files: readonly string[]): void {
    this.parts.guard.acceptAll();
    this.session.tell(undoMessage(files));
  }

  /** A fault in housekeeping is shown, and does not end the session. */
  private tolerate<T>(topic: string, step: () => T): T | undefined {
    try {
      const result = step();
      this.session.condition(topic, undefined);
      return result;
    } catch (error) {
      this.session.condition(topic, messageOf(error));
      return undefined;
    }
  }
}
