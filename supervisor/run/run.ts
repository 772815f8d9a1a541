import type { Ending } from '../../state/autonomy/summary.js';
import { messageOf } from '../../state/errors.js';
import type { Event, StampedEvent } from '../../state/session/events.js';
import { Budgets } from './accounting/budgets.js';
import { SummaryRecorder } from './accounting/summary-recorder.js';
import type { Agenda, WorkOrder } from './agenda/agenda.js';
import { mayRefuseModel, remedyFor } from './decisions/api-errors.js';
import type { Overrun, Situation, Step } from './decisions/next-step.js';
import { mayAct, nextStep, whyHalted } from './decisions/next-step.js';
import { restartDue } from './decisions/restarts.js';
import type { RunEvent, RunState } from './decisions/run-state.js';
import { applyRunEvent, NEW_RUN } from './decisions/run-state.js';
import { denialOf, whyStalled } from './decisions/stalls.js';
import { dropChosenModel, servedModel } from './model-choice.js';
import { isContextFull } from './restart-offers.js';
import type { RunDeps } from './run-deps.js';
import { viewOf } from './run-view.js';
import { situationOf } from './situation.js';
import type { Pool, PoolListener } from './workers/pool.js';

export interface RunOptions {
  agenda: Agenda;
  trigger: string;
  /** Whether its summary goes into the project, and not only into wogi's own folder. */
  isShared: boolean;
  workers?: { open(run: PoolListener): Pool; hasOpenPrompt(): boolean };
}

const MOST_STEPS_AT_ONCE = 3;

/** The screen lags the hook that ends a turn, and no event says when it has caught up. So the run looks again for a while. */
const SCREEN_LAG = { forMs: 1000, everyMs: 10 };

/** A reply reaches the transcript about 100 ms after its call's hook. Near a budget's end, that is worth waiting for. */
const TRANSCRIPT_LAG_MS = 150;

/** One autonomous run. It gathers the facts, lets the pure functions in `decisions/` decide, and carries that out. */
export class Run {
  readonly agenda: Agenda;
  private current = NEW_RUN;
  private readonly budgets: Budgets;
  private readonly recorder: SummaryRecorder;
  private readonly pool: Pool | undefined;
  private timeUpAt: number | undefined;
  private cancelRetry: (() => void) | undefined;
  private advancing: { isAskedAgain: boolean } | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly deps: RunDeps,
    private readonly options: RunOptions,
  ) {
    const { trigger } = options;
    this.agenda = options.agenda;
    this.budgets = new Budgets(deps, deps.config.settings.autonomy, deps.args);
    this.recorder = new SummaryRecorder(deps, trigger, options.isShared);
    this.pool = options.workers?.open({
      isPaused: () => this.current.mode !== 'running',
      pause: (by) => this.pause(by),
      spend: (costUsd, turns) => {
        this.budgets.addToRun(costUsd, turns);
        if (this.budgets.overrun()?.scope === 'run') this.schedule();
      },
      record: (event, taskId) => this.recorder.hear(event, taskId),
      waitOut: (on, until) => this.waitOut(on, until),
      fail: (detail, exitCode) => this.fail(detail, exitCode),
      workerEnded: () => {
        this.schedule();
        void this.advance();
      },
    });
  }

  get state(): RunState {
    return this.current;
  }

  get isOver(): boolean {
    return this.closing !== undefined;
  }

  /** Resolves once an ended run's summary is written, which waits for its workers. */
  async closed(): Promise<void> {
    await this.closing;
  }

  whyHalted(): string | undefined {
    return whyHalted(this.current, this.budgets.overrun());
  }

  begin(): void {
    const { runId, trigger } = this.recorder.summary;
    this.deps.bus.emit({ type: 'run-started', runId, trigger, budgets: this.budgets.describe() });
    this.publishView();
    this.schedule();
  }

  hear(event: StampedEvent): void {
    this.apply(event);
    this.recorder.hear(event);
    if (event.type === 'clock-jumped') this.pool?.noteClockJump(event.ms);
    if (event.type === 'restart' && event.cause === 'hang') void this.failOnError(() => this.countStop());
    if (event.type === 'todos' && this.agenda.doneCount !== undefined) void this.failOnError(() => this.noteProgress());
  }

  pause(by: string): void {
    if (this.current.mode !== 'running' || this.isOver) return;
    this.deps.restarter.cancelPrompt();
    this.changeMode({ type: 'run-paused', by });
  }

  resume(by: string): void {
    this.changeMode({ type: 'run-resumed', by });
  }

  notePersonsPrompt(): void {
    this.countSpending();
    this.apply({ type: 'person-prompted' });
  }

  /** Claude's own permissions have refused a call, with nobody there to allow it. */
  noteDenial(tool: string): void {
    if (this.current.deniedTools.includes(tool)) return;
    this.apply({ type: 'tool-denied', tool });
    this.deps.bus.notice('warn', 'permissions', denialOf(this.current.deniedTools).reason);
  }

  onApiError(kind: string, message: string): void {
    if (mayRefuseModel(kind, message, this.current.apiErrorsInARow + 1) && dropChosenModel(this.deps, message)) return;

    this.apply({ type: 'api-error' });
    const remedy = remedyFor(kind, message, this.current.apiErrorsInARow, this.deps.clock.now());
    if ('fatal' in remedy) this.fail(remedy.fatal);
    else this.waitOut(remedy.on, remedy.until);
  }

  /** Claude would go on trying for minutes. */
  onUnauthorized(): void {
    const { restarter } = this.deps;
    const cause = 'the API answers 401';
    if (restarter.isRestarting) return;
    if (dropChosenModel(this.deps, cause)) restarter.request({ cause: 'model', model: undefined, isForced: true });
    else this.fail(`The sign-in failed: ${cause}.`);
  }

  waitOut(on: string, until: number): void {
    this.deps.bus.emit({ type: 'run-waits', on, until });
    this.publishView();
  }

  /** Runs before each call, and each second. */
  async enforceLimits(isBetweenCalls: boolean): Promise<void> {
    this.countSpending();
    if (!isBetweenCalls && this.current.mode === 'running' && this.budgets.isCostNearLimit) {
      await this.deps.clock.sleep(TRANSCRIPT_LAG_MS);
      this.countSpending();
    }

    this.schedule();
    if (this.current.mode !== 'running' || this.advancing || this.isOver) return;

    await this.noteProgress();
    this.giveUpIfOverrun();
    this.restartIfDue(isBetweenCalls);
  }

  /** For the Stop hook. Returns what the agent still has to do, if it is to go on at once. */
  async onStop(hasBackground: boolean): Promise<string | undefined> {
    const { agenda } = this;
    const { bus, restarter } = this.deps;
    await agenda.refresh(true);
    if (this.current.mode !== 'running' || hasBackground) return undefined;

    await this.enforceLimits(false);
    if (this.isOver || this.whyHalted() || restarter.isRestarting) return undefined;

    if (agenda.view().missing) {
      await this.countStop();
      return agenda.view().missing;
    }
    const { deniedTools } = this.current;
    if (deniedTools.length > 0 && bus.state.recap.changed.length === 0) agenda.giveUp(denialOf(deniedTools));
    return undefined;
  }

  /** Takes the next step, if there is one to take now. */
  async advance(): Promise<void> {
    const { clock } = this.deps;
    this.cancelRetry?.();
    if (this.advancing) this.advancing.isAskedAgain = true;
    if (this.advancing || this.isOver) return;

    if (!mayAct(this.current, this.situation())) {
      if (clock.elapsed() - this.current.turnEndedAt < SCREEN_LAG.forMs)
        this.cancelRetry = clock.after(SCREEN_LAG.everyMs, () => void this.advance());
      return;
    }

    const advancing = { isAskedAgain: false };
    this.advancing = advancing;
    await this.failOnError(() => this.takeSteps());
    this.advancing = undefined;
    if (advancing.isAskedAgain) await this.advance();
  }

  /** wogi is about to end. */
  stopWorkers(): void {
    void this.pool?.stop();
  }

  fail(detail: string, exitCode = 1): void {
    this.end({ endReason: 'fatal-error', detail, exitCode });
  }

  end(ending?: Ending): void {
    if (this.isOver) return;
    this.countSpending();
    this.cancelRetry?.();
    this.deps.restarter.cancelPrompt();
    this.closing = this.close(ending);
  }

  private async takeSteps(): Promise<void> {
    const { agenda } = this;
    // Leaving work takes no turn of claude's, so the step after it follows at once.
    for (let steps = 0; steps < MOST_STEPS_AT_ONCE; steps++) {
      await agenda.refresh(false);
      await this.noteProgress();
      if (this.isOver) return;

      this.countSpending();
      this.schedule();
      this.giveUpIfOverrun();
      const step = nextStep(this.current, this.situation(), agenda.view());
      await this.carryOut(step);
      if (step.type !== 'leave') return;
    }
  }

  private async carryOut(step: Step): Promise<void> {
    const { agenda, budgets } = this;
    const { bus, markAsPersons } = this.deps;
    switch (step.type) {
      case 'continue':
        // The Stop hook did not count a stop with work in the background.
        if (bus.state.isAnswered && bus.state.background > 0) await this.countStop();
        return this.assign({ prompt: `Go on. ${step.missing}`, model: agenda.model }, false);
      case 'leave':
        return agenda.leave();
      case 'start': {
        const order = await agenda.start(step.id);
        this.countSpending();
        budgets.nextTask();
        this.apply({ type: 'work-changed' });
        if (order.isPersonsPrompt) markAsPersons(order.prompt);
        return this.assign(order, bus.state.isResumable);
      }
      case 'await-workers':
        return budgets.nextTask();
      case 'end':
        return this.end(step.ending);
    }
  }

  private async assign(order: WorkOrder, wantsFreshContext: boolean): Promise<void> {
    const { restarter } = this.deps;
    const { prompt: words, resume } = order;
    const model = servedModel(this.deps, order.model);
    if (this.current.stalls.marks.length === 0) this.apply({ type: 'work-prompted', mark: await this.progressMark() });

    // A pause may have come while the task was being readied.
    const prompt = this.current.mode === 'running' && !this.isOver ? words : undefined;
    if (resume || (!restarter.whyNoRestart() && (wantsFreshContext || model !== restarter.model)))
      restarter.request({ cause: wantsFreshContext || resume ? 'task' : 'model', model, prompt, resume });
    else if (prompt) restarter.sendPrompt(prompt);
    this.publishView();
  }

  /** A run's last task may end on its last turn, so the run's own budget ends it only at its next step. */
  private giveUpIfOverrun(): void {
    const overrun = this.budgets.overrun();
    if (overrun?.scope === 'task' && !this.agenda.isLanding && this.agenda.view().missing)
      this.agenda.giveUp({ cause: 'budget', reason: overrun.reason });
  }

  private restartIfDue(isBetweenCalls: boolean): void {
    const { agenda } = this;
    const { bus, clock, restarter } = this.deps;
    if (restarter.isBusy || bus.state.status !== 'working') return;

    const overrun = this.budgets.overrun();
    this.timeUpAt = overrun?.kind === 'minutes' ? (this.timeUpAt ?? clock.elapsed()) : undefined;
    const cause = restartDue({
      overrun,
      overtimeMs: this.timeUpAt === undefined ? 0 : clock.elapsed() - this.timeUpAt,
      mayRestart: isBetweenCalls && !restarter.whyNoRestart(),
      needsOtherModel:
        bus.state.position.task !== undefined && servedModel(this.deps, agenda.model) !== restarter.model,
      isContextFull: isContextFull(this.deps),
    });
    if (cause === 'budget') restarter.request({ cause, isForced: true });
    else if (cause && agenda.view().missing) restarter.request({ cause, model: servedModel(this.deps, agenda.model) });
  }

  /** While the agent turns a prompt into tasks, no worker starts: it could take a task before the one that comes first is queued. */
  private schedule(): void {
    const { pool } = this;
    const { bus } = this.deps;
    if (!pool || this.isOver) return;

    const isQueueing = this.options.workers?.hasOpenPrompt() || (bus.state.status === 'working' && !pool.isBusy);
    const isHeld = isQueueing || this.current.mode !== 'running' || this.budgets.overrun()?.scope === 'run';
    bus.tolerate('workers', () => pool.schedule(isHeld));
  }

  /** Outside the workflow, the task budget starts again with each completed todo. */
  private async noteProgress(): Promise<void> {
    const { doneCount } = this.agenda;
    await this.agenda.noteProgress();
    if (this.agenda.doneCount !== doneCount) this.budgets.nextTask();
  }

  private async progressMark(): Promise<string> {
    return `${await this.deps.codeHash()} ${this.agenda.progressMark()}`;
  }

  private async countStop(): Promise<void> {
    this.apply({ type: 'agent-stopped', mark: await this.progressMark() });
    const obstacle = whyStalled(this.current.stalls, this.current.deniedTools);
    if (obstacle) this.agenda.giveUp(obstacle);
  }

  private changeMode(event: Event): void {
    this.countSpending();
    this.deps.bus.emit(event);
    this.schedule();
    this.publishView();
  }

  private apply(event: RunEvent): void {
    this.current = applyRunEvent(this.current, event, this.deps.clock.elapsed());
  }

  private failOnError(step: () => Promise<void>): Promise<void> {
    return step().catch((error) => this.fail(messageOf(error)));
  }

  /** While the person drives, nothing counts. A wait, for them or for the API, is not the task's time. */
  private countSpending(): void {
    const { bus, clock } = this.deps;
    const { mode, wait } = this.current;
    if (this.isOver) return;

    const isWaiting = bus.state.status === 'waiting' || clock.now() < (wait?.until ?? 0);
    const timed: Overrun['scope'][] = isWaiting ? ['run'] : ['run', 'task'];
    this.budgets.count(mode !== 'manual', mode === 'running' ? timed : []);
    this.recorder.spend(this.budgets.spent.run);
    this.publishView();
  }

  private async close(ending: Ending | undefined): Promise<void> {
    const { recorder } = this;
    await this.pool?.stop();
    recorder.spend(this.budgets.spent.run);
    const leftovers = this.deps.bus.tolerate('run', () => this.agenda.close(recorder.summary));
    await recorder.close(ending, leftovers);
  }

  private situation(): Situation {
    return situationOf(this.deps, { agenda: this.agenda, budgets: this.budgets, pool: this.pool });
  }

  private publishView(): void {
    const { agenda, budgets, recorder } = this;
    const { bus, clock } = this.deps;
    const view = viewOf(this.current, { agenda, budgets, recorder }, clock.now());
    if (!this.isOver && JSON.stringify(view) !== JSON.stringify(bus.state.run)) bus.emit({ type: 'run-view', view });
  }
}
