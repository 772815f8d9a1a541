import type { Ending } from '../../state/autonomy/summary.js';
import { messageOf } from '../../state/errors.js';
import type { RunView, StampedEvent } from '../../state/session/events.js';
import type { Argument } from '../claude/launch/arguments.js';
import type { Restarter } from '../claude/restart/restarter.js';
import type { Session } from '../platform/session.js';
import type { Checkpointer } from '../safety/checkpoints/checkpointer.js';
import { type Agenda, endingOf, type Piece } from './agenda/agenda.js';
import type { TaskAgenda } from './agenda/task-agenda.js';
import { Budgets } from './budgets.js';
import { remedyFor } from './decisions/api-errors.js';
import { Breaker, denialOf } from './decisions/stalls.js';
import { isContextFull } from './restart-offers.js';
import { SummaryRecorder } from './summary-recorder.js';
import { Pool, type PoolOptions } from './workers/pool.js';

export interface RunParts {
  session: Session;
  restarter: Restarter;
  checkpointer: Checkpointer;
  args: readonly Argument[];
  isInteractive: boolean;
  /** Tells the hooks that a prompt which wogi is about to send holds the person's own words. */
  vouchFor(prompt: string): void;
}

/** How long a turn has to end by itself once its time is up. */
const GRACE_MS = 5000;
const SETTLING_MS = 1000;

/** One autonomous run. Whenever claude is idle, `advance` compares the work with the agenda, and does the next thing. */
export class Run {
  isPaused = false;
  isOver = false;
  readonly account: SummaryRecorder;
  private readonly session: Session;
  private readonly budgets: Budgets;
  private readonly breaker = new Breaker(
    async () => `${await this.parts.checkpointer.codeHash()} ${this.agenda.marks()}`,
  );
  private wait: { on: string; until: number } | undefined;
  private faults = 0;
  private timeUpAt: number | undefined;
  private stoppedAt = 0;
  private soon: NodeJS.Timeout | undefined;
  private isAdvancing = false;
  private crew: { pool: Pool; agenda: TaskAgenda } | undefined;
  /** Resolves once its summary is written, which waits for the workers. */
  closed: Promise<void> | undefined;

  constructor(
    private readonly parts: RunParts,
    readonly agenda: Agenda,
    trigger: string,
    isShared: boolean,
  ) {
    const { session } = parts;
    this.session = session;
    session.denied.clear();
    this.budgets = new Budgets(session.meter, session.settings.autonomy, parts.args);
    this.account = new SummaryRecorder(session, trigger, isShared);
    session.emit({ type: 'run-started', runId: this.account.summary.runId, trigger, budgets: this.budgets.describe() });
    this.show();
  }

  hire(hiring: PoolOptions, agenda: TaskAgenda, pause: (by: string) => void): void {
    agenda.pool = new Pool(this.session, hiring, {
      givenUp: agenda.givenUp,
      pause,
      spend: (costUsd, turns) => {
        this.budgets.addToRun(costUsd, turns);
        if (this.budgets.overrun()?.scope === 'run') this.schedule();
      },
      note: (event, taskId) => this.account.hear(event, taskId),
      waitOut: (on, until) => this.waitOut(on, until),
      fail: (detail, exitCode) => this.fail(detail, exitCode),
      nudge: () => {
        this.schedule();
        void this.advance();
      },
    });
    this.crew = { pool: agenda.pool, agenda };
    this.schedule();
  }

  /** wogi is about to end. */
  dismiss(): void {
    void this.crew?.pool.stop();
  }

  hear(event: StampedEvent): void {
    this.account.hear(event);
    if (event.type === 'clock-jumped' && event.ms < 0) {
      if (this.wait) this.wait.until += event.ms;
      if (this.crew) this.crew.pool.limitedUntil += event.ms;
    }
    if (event.type === 'turn-ended') this.stoppedAt = performance.now();
    if (event.type === 'tool-started' || event.type === 'prompt') this.wait = undefined;
    if (event.type === 'checkpoint' || (event.type === 'turn-ended' && event.cause === 'stop')) this.faults = 0;
    if (event.type === 'task-completed') this.breaker.taskCompleted();
    if (event.type === 'restart' && event.cause === 'hang') void this.countStop();
    if (event.type === 'todos' && this.agenda.finishesPiece?.()) this.budgets.nextTask();
  }

  setPaused(isPaused: boolean, by: string): void {
    const { session } = this;
    this.count();
    this.isPaused = isPaused;
    this.breaker.close();
    if (isPaused) {
      session.holds.set('pause', { reason: 'The person has paused the work.', holdsSubagents: true });
      this.parts.restarter.cancelPrompt();
    } else session.holds.delete('pause');
    session.emit({ type: isPaused ? 'run-paused' : 'run-resumed', by });
    this.schedule();
    this.show();
  }

  /** Holds the budgets, and changes the context or the model when that is due. It runs before each call, and each second. */
  review(isBetweenCalls: boolean): void {
    const { session, agenda } = this;
    const { restarter } = this.parts;
    this.count();
    this.schedule();
    const overrun = this.budgets.overrun();
    if (this.isPaused || this.isAdvancing) return;
    agenda.marks();
    if (overrun && !session.holds.has('budget')) {
      session.holds.set('budget', { reason: overrun.reason, holdsSubagents: true });
      // A run's last task may end on its last turn, so the run itself ends in `advance`.
      if (overrun.scope === 'task' && agenda.missing()) agenda.giveUp({ cause: 'budget', reason: overrun.reason });
    }
    if (restarter.isBusy || session.state.status !== 'working') return;
    this.timeUpAt = overrun?.kind === 'minutes' ? (this.timeUpAt ?? performance.now()) : undefined;
    if (this.timeUpAt && performance.now() - this.timeUpAt > GRACE_MS)
      restarter.request({ cause: 'budget', isForced: true });
    if (overrun || !isBetweenCalls || restarter.whyNot()) return;
    const isOutgrown = session.state.position.task !== undefined && agenda.model !== restarter.model;
    if ((isOutgrown || isContextFull(session)) && agenda.missing())
      restarter.request({ cause: isOutgrown ? 'model' : 'context', model: agenda.model });
  }

  /** For the Stop hook. Returns what the agent still has to do, if it is to go on at once. */
  async atStop(hasBackground: boolean): Promise<string | undefined> {
    const missing = this.agenda.missing(true);
    if (this.isPaused || hasBackground) return undefined;
    this.review(false);
    if (this.session.holds.size > 0) return undefined;
    if (!missing) {
      if (this.session.denied.size > 0 && this.session.state.recap.changed.length === 0)
        this.agenda.giveUp(denialOf(this.session.denied));
      return undefined;
    }
    await this.countStop();
    return this.agenda.missing();
  }

  /** A turn has ended in an API error. */
  failed(kind: string, message: string): void {
    const remedy = remedyFor(kind, message, ++this.faults, Date.now());
    if ('fatal' in remedy) this.fail(remedy.fatal);
    else this.waitOut(remedy.on, remedy.until);
  }

  waitOut(on: string, until: number): void {
    this.wait = { on, until };
    this.session.emit({ type: 'run-waits', on, until });
    this.show();
  }

  /** Claude's own permissions have refused a call, with nobody there to allow it. */
  deny(tool: string): void {
    if (this.session.denied.has(tool)) return;
    this.session.denied.add(tool);
    this.session.notice('warn', 'permissions', denialOf(this.session.denied).reason);
  }

  fail(detail: string, exitCode = 1): void {
    this.end({ endReason: 'fatal-error', detail, exitCode });
  }

  end(ending?: Ending): void {
    if (this.isOver) return;
    this.count();
    this.isOver = true;
    this.parts.restarter.cancelPrompt();
    const pool = this.crew?.pool;
    if (pool?.isBusy) this.closed = pool.stop().then(() => this.close(ending));
    else this.close(ending);
  }

  /** Workers start once a prompt has been turned into all its tasks, so that those run in their order. */
  private schedule(): void {
    const { crew, session } = this;
    if (!crew || this.isOver) return;
    const isQueueing = crew.agenda.isPrompting || (session.state.status === 'working' && !crew.pool.isBusy);
    session.tolerate('workers', () =>
      crew.pool.schedule(this.isPaused || isQueueing || this.budgets.overrun()?.scope === 'run'),
    );
  }

  private close(ending: Ending | undefined): void {
    const { session, account } = this;
    account.spend(this.budgets.spent.run);
    session.holds.delete('budget');
    const open = session.tolerate('run', () => this.agenda.open(account.summary));
    const usual = endingOf(open ?? account.summary.skippedTasks, account.summary);
    // A budget that ran out with the last task's last turn has stopped nothing.
    const isMoot = ending?.exitCode === 4 && open?.every(({ cause }) => cause !== 'unfinished');
    account.close(ending && !isMoot ? ending : usual, open ?? account.summary.skippedTasks);
  }

  async advance(): Promise<void> {
    clearTimeout(this.soon);
    if (this.isAdvancing) return;
    if (!this.isFree()) {
      // The screen lags the hook that ends a turn, and no event says when it has caught up.
      if (performance.now() - this.stoppedAt < SETTLING_MS) this.soon = setTimeout(() => this.advance(), 10).unref();
      return;
    }
    this.review(false);
    this.isAdvancing = true;
    try {
      await this.step();
    } catch (error) {
      this.fail(messageOf(error));
    } finally {
      this.isAdvancing = false;
    }
  }

  private isFree(): boolean {
    const { restarter } = this.parts;
    const { status, gates, calls } = this.session.state;
    const isIdle = status === 'idle' && gates === 'on' && restarter.seat?.isAtPrompt() === true;
    if (this.isPaused || this.isOver || restarter.isBusy || !isIdle) return false;
    return this.budgets.overrun() !== undefined || (calls.length === 0 && Date.now() >= (this.wait?.until ?? 0));
  }

  private async step(): Promise<void> {
    const { session, agenda, budgets } = this;
    const { restarter } = this.parts;
    const overrun = budgets.overrun();
    if (restarter.messenger.undelivered) return this.fail('claude does not take prompts.');
    if (overrun?.scope === 'run') return this.end({ endReason: 'budget', detail: overrun.reason, exitCode: 4 });
    if (this.breaker.ending) return this.end(this.breaker.ending);
    const missing = agenda.missing();
    // The end of background work wakes this context, so nothing else may have become its task by then.
    if (!overrun && this.awaitsBackground()) return;
    this.wait = undefined;
    if (missing && session.state.isAnswered && session.state.background > 0) await this.countStop();
    await this.breaker.begin();
    if (missing) return this.assign({ prompt: `Go on. ${missing}`, model: agenda.model }, false);
    const next = await agenda.next();
    this.schedule();
    if (!next && (this.crew?.pool.isBusy || this.crew?.pool.isWaiting)) return budgets.nextTask();
    if (!next) return this.end();
    this.count();
    budgets.nextTask();
    session.holds.delete('budget');
    this.session.denied.clear();
    this.breaker.close();
    await this.breaker.begin();
    if (next.isTheirs) this.parts.vouchFor(next.prompt);
    this.assign(next, session.state.isResumable);
  }

  private assign({ prompt: words, model, resume }: Piece, wantsFresh: boolean): void {
    const { restarter } = this.parts;
    // A pause may have come while the task was being readied.
    const prompt = this.isPaused || this.isOver ? undefined : words;
    if (resume || (!restarter.whyNot() && (wantsFresh || model !== restarter.model)))
      restarter.request({ cause: wantsFresh || resume ? 'task' : 'model', model, prompt, resume });
    else if (prompt) restarter.post(prompt);
    this.show();
  }

  /** Claude wakes the agent when background work ends. A command such as a server never does, so that wait is short. */
  private awaitsBackground(): boolean {
    const { state, settings } = this.session;
    return (
      state.subagents.length > 0 ||
      (state.background > 0 && performance.now() - this.stoppedAt < settings.autonomy.backgroundSeconds * 1000)
    );
  }

  private async countStop(): Promise<void> {
    const hold = await this.breaker.stop(this.session.denied);
    if (hold) this.agenda.giveUp(hold);
  }

  private count(): void {
    const { session, budgets } = this;
    if (this.isOver) return;
    // While the person drives, nothing counts. A wait, for them or for the API, is not the task's time.
    const isWaiting = session.state.status === 'waiting' || Date.now() < (this.wait?.until ?? 0);
    budgets.count(
      !this.isPaused || session.holds.has('pause'),
      this.isPaused ? [] : isWaiting ? ['run'] : ['run', 'task'],
    );
    this.account.spend(budgets.spent.run);
    this.show();
  }

  private show(): void {
    const { session, budgets, wait } = this;
    const { runId, completed } = this.account.summary;
    const view: RunView = {
      runId,
      state: this.isPaused ? 'paused' : 'running',
      completed: this.agenda.doneCount ?? completed.length,
      left: this.agenda.size,
      costUsd: Number(budgets.spent.run.costUsd.toFixed(2)),
      budget: budgets.limits.run,
      ...(wait && wait.until > Date.now() && { waitsFor: wait.on, until: wait.until }),
    };
    if (!this.isOver && JSON.stringify(view) !== JSON.stringify(session.state.run))
      session.emit({ type: 'run-view', view });
  }
}
