import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from '../../gates/facts/settings.js';
import { startRequest } from '../../state/autonomy/stored.js';
import type { Consent } from '../../state/config/consents.js';
import { messageOf, UserError } from '../../state/errors.js';
import { takeStoredGrants } from '../../state/review/stored-grants.js';
import type { StampedEvent } from '../../state/session/events.js';
import { pruneJournal } from '../../state/session/journal.js';
import { Handoff } from '../agent/context/handoff.js';
import { morningBriefing } from '../agent/context/morning-briefing.js';
import { type HookParts, HookRouter } from '../agent/hooks/router.js';
import { serveHooks } from '../agent/hooks/server.js';
import { ToolCalls } from '../agent/hooks/tool-calls.js';
import { TypedPrompts } from '../agent/hooks/typed-prompts.js';
import { Watchdog } from '../agent/hooks/watchdog.js';
import { UsageLog } from '../agent/usage-log.js';
import { operands } from '../claude/launch/arguments.js';
import type { Launch } from '../claude/launch/launch.js';
import type { ClaudeCommand, PromptChannel } from '../claude/process.js';
import { Restarter } from '../claude/restart/restarter.js';
import { DialogAnswerer, type DialogTerminal } from '../claude/terminal/dialog-answerer.js';
import type { StatusReport } from '../claude/terminal/screen-text.js';
import { killStrays, NOT_A_PERSON, runsUnderClaude } from '../platform/processes.js';
import { allSessions, type Registration, register, registrationPath } from '../platform/running-sessions.js';
import { Session } from '../platform/session.js';
import { Autopilot } from '../run/autopilot.js';
import { recover } from '../run/killed-runs.js';
import { Checkpointer } from '../safety/checkpoints/checkpointer.js';
import type { ListedCheckpoint } from '../safety/checkpoints/history.js';
import type { Checkpoint } from '../safety/checkpoints/records.js';
import { undoEvent } from '../safety/checkpoints/report-undo.js';
import type { UndoPlan } from '../safety/checkpoints/undo.js';
import { type Decision, Grants } from '../safety/grants.js';
import { FileGuard } from '../safety/guarded-files/file-guard.js';
import { FindingStamps } from '../safety/guarded-files/finding-stamps.js';
import { BackupRefs } from '../safety/refs/backup-refs.js';
import { type Waiting, waitingFor } from '../tasks/approvals/waiting.js';
import { obey, undone } from './commands.js';
import { startControlServer } from './control-socket.js';
import { localWorkers, type WorkerLauncher } from './local-worker.js';
import { startPolling } from './polling.js';
import { startWorkflow } from './workflow.js';

const WARM_UP_MS = 1000;

/** Wires the parts of one launch together. A face reads `session`, and steers through the methods here. */
export class Supervisor {
  readonly session: Session;
  private readonly parts: HookParts;
  private readonly registration: Registration;
  /** A wogi that the agent started has no person at its keyboard. */
  private readonly isNested: boolean;
  private readonly cleanUps: (() => unknown)[] = [];
  private stopDialogs: (() => void) | undefined;
  private hasBeenAtPrompt = false;
  /** Of the claude that runs now. */
  private isPastDialogs = false;
  private reported: StatusReport['status'] | undefined;

  constructor(
    private readonly launch: Launch,
    settings: Settings,
    claudePid: number | undefined,
    onEvent?: (event: StampedEvent) => void,
  ) {
    const { id, project, runDir } = launch;
    const session = new Session(id, project, settings, [project.stateHome, runDir]);
    this.session = session;
    session.post = launch.post;
    if (onEvent) session.subscribe(onEvent);
    if (onEvent) session.onRelay = onEvent;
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
    this.isNested = session.tolerate('session', () => runsUnderClaude(process.pid, allSessions(project))) ?? false;
    const decisions = new Grants(session);
    const stored = this.isNested ? [] : session.tolerate('deferral', () => takeStoredGrants(project, Date.now()));
    for (const grant of stored ?? []) decisions.grant(grant, false);
    const checkpointer = new Checkpointer(session);
    const stamps = new FindingStamps(session, checkpointer);
    const protections = {
      stamps,
      usageLog: new UsageLog(session),
      checkpointer,
      decisions,
      guard: new FileGuard(session, checkpointer, stamps),
      backupRefs: new BackupRefs(session),
      workflow: launch.hasWorkflow ? startWorkflow(session, checkpointer, launch) : undefined,
    };
    const typed = new TypedPrompts();
    const restarter = new Restarter(session, launch);
    const vouchFor = (prompt: string): void => void (this.isNested || typed.submitted(prompt));
    this.parts = {
      ...protections,
      restarter,
      handoff: new Handoff(session, protections.workflow?.driver),
      autopilot: new Autopilot(
        { session, restarter, checkpointer, args: launch.args, isInteractive: launch.face === 'interactive', vouchFor },
        protections.workflow,
      ),
      calls: new ToolCalls(session, protections, launch.env),
      typed,
      watchdog: new Watchdog(session),
    };
  }

  get autopilot(): Autopilot {
    return this.parts.autopilot;
  }

  get restarter(): Restarter {
    return this.parts.restarter;
  }

  async start(): Promise<void> {
    const { launch, session, parts } = this;
    if (launch.gatesOff) session.emit({ type: 'gates-off', cause: launch.gatesOff });
    if (launch.todosOff) session.emit({ type: 'todos-unavailable', cause: launch.todosOff });
    if (launch.face === 'interactive') this.submitted(operands(launch.args).join(' '));
    if (launch.face !== 'print')
      await recover(session, parts.checkpointer.history).catch((error) =>
        session.notice('warn', 'run', messageOf(error)),
      );
    serveHooks(launch.hooks, new HookRouter(session, launch, parts));
    const control = await startControlServer(this.registration.socket, (command, caller) =>
      obey(command, caller, { session, parts, launch, registration: this.registration }),
    );
    const stopTicking = startPolling(launch, session, parts, this.registration, () => this.reported === 'waiting');
    this.cleanUps.push(stopTicking, control.close, launch.hooks.close);
  }

  /** Starts answering claude's start-up dialogs on its terminal. */
  watchDialogs(terminal: DialogTerminal, accepted: readonly Consent[]): void {
    const consents = [...accepted, ...this.session.settings.user.accept];
    const answerer = new DialogAnswerer(this.session, terminal, consents, () => this.atPrompt());
    this.stopDialogs = () => answerer.stop();
  }

  /** A face has started a claude, and lends its place before it. */
  claudeStarted(claudePid: number | undefined, seat: PromptChannel): void {
    const { session, registration, restarter } = this;
    restarter.seat = seat;
    this.reported = undefined;
    this.isPastDialogs = false;
    if (claudePid === registration.claudePid) return;
    registration.claudePid = claudePid;
    session.tolerate('session', () => register(session.project, registration));
    restarter.started();
  }

  /** Returns what starts the next claude, if one is to follow. */
  async claudeEnded(exitCode: number): Promise<ClaudeCommand | undefined> {
    const { session, parts, restarter } = this;
    this.stopDialogs?.();
    const next = await restarter.after(exitCode, async (hasCrashed) => {
      // A killed claude leaves its shells running, where no hook would see what they change.
      if (hasCrashed && session.state.run) killStrays(session.id);
      await parts.calls.abandon(() => true);
      await parts.checkpointer.settled();
      parts.guard.keepJobs([]);
    });
    if (restarter.refusal)
      parts.autopilot.run?.fail(`claude ended with exit code ${exitCode}, and ${restarter.refusal}.`);
    return next;
  }

  /** Gives this launch's runs their workers, if it has any. A workspace has one for each member, unless told otherwise. */
  employ(berth: WorkerLauncher): void {
    const { launch, session, restarter } = this;
    const size = launch.post ? undefined : (launch.workers ?? session.settings.members?.length);
    const mode = (): string | undefined =>
      launch.face === 'interactive' ? (restarter.seat?.permissionMode() ?? session.permissionMode) : undefined;
    if (!size) return;
    process.setMaxListeners(10 + 4 * size);
    this.autopilot.hiring = { size, env: launch.childEnv, start: localWorkers(launch, mode, berth) };
  }

  /** The keys. Each returns what was done, in words for the person. */
  toggleAutonomy(): string {
    if (this.isNested) throw new UserError(NOT_A_PERSON);
    return this.session.isUnattended ? this.autopilot.pause('key') : this.autopilot.resume('key');
  }

  restart(): string {
    this.restarter.request({ cause: 'key' });
    return this.session.state.conditions.restart ?? 'Restarting with a handoff.';
  }

  /** wogi is about to end: no claude follows the one that runs, and a run leaves a handoff. */
  interrupt(): void {
    const { session, parts, restarter } = this;
    restarter.close();
    if (!parts.autopilot.run) return;
    session.holds.set('pause', { reason: 'wogi is ending.', holdsSubagents: true });
    parts.autopilot.run.dismiss();
    session.tolerate('handoff', () => parts.handoff.save());
  }

  /** What claude says of its own state, on its terminal. */
  claudeReports(report: StatusReport): void {
    // Claude also reports a start-up dialog, before which no hook is due.
    if (!this.isPastDialogs && report.status !== 'waiting') this.atPrompt();
    if (report.status === 'working' && this.reported !== 'working' && this.reported !== 'waiting')
      this.parts.watchdog.turnBegan();
    if (report.status !== this.reported || report.on) this.session.emit({ type: 'claude-status', ...report });
    this.reported = report.status;
  }

  /** The person has sent a prompt: as the prompt box showed it, and as their keys spelled it. */
  submitted(...views: string[]): void {
    this.parts.watchdog.submitted(views);
    if (!this.isNested) this.parts.typed.submitted(...views);
    this.parts.autopilot.submitted(views);
  }

  wogiSubmitted(prompt: string): void {
    this.parts.watchdog.submitted([prompt]);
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
    undone(this.session, this.parts, event.files);
    return done;
  }

  async stop(exitCode: number): Promise<void> {
    const { session, parts } = this;
    this.stopDialogs?.();
    this.interrupt();
    await parts.calls.abandon(() => true);
    const { run } = parts.autopilot;
    run?.end({ endReason: 'user-interrupt', detail: 'wogi was ended.', exitCode: exitCode || 130 });
    await run?.closed;
    for (const cleanUp of this.cleanUps) await cleanUp();
    await parts.checkpointer.stop();
    parts.usageLog.flush();
    session.emit({ type: 'session-ended', exitCode });
    session.tolerate('session', () => rmSync(registrationPath(session.project, session.id), { force: true }));
  }

  /** Housekeeping waits until claude has its prompt up, so that it delays nothing. */
  private atPrompt(): void {
    const { session, parts } = this;
    this.isPastDialogs = true;
    if (session.state.status === 'starting') session.emit({ type: 'claude-status', status: 'idle' });
    if (this.launch.face === 'interactive') parts.watchdog.started();
    if (this.hasBeenAtPrompt) return;
    this.hasBeenAtPrompt = true;
    const timer = setTimeout(() => {
      if (this.launch.face === 'interactive' && !session.post)
        this.greet().catch((error) => session.notice('warn', 'briefing', messageOf(error)));
      parts.checkpointer.warmUp();
      session.tolerate('pruning', () => pruneJournal(session.project));
    }, WARM_UP_MS).unref();
    this.cleanUps.push(() => clearTimeout(timer));
  }

  /** Takes up a `wogi resume` that came while no wogi ran, or else shows the briefing. */
  private async greet(): Promise<void> {
    const { session, parts } = this;
    const request = this.isNested ? undefined : startRequest.read(session.project);
    if (request) startRequest.clear(session.project);
    if (request && request.until > Date.now()) return void parts.autopilot.resume('command');
    const briefing = await morningBriefing(session, parts.workflow?.driver);
    if (!session.state.run && session.state.status !== 'working' && session.state.isAnswered === undefined)
      session.emit({ type: 'briefing', parts: briefing });
  }
}
