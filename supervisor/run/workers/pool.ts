import { setTimeout as sleep } from 'node:timers/promises';
import { hasWorktree, readWorktree } from '../../../state/autonomy/worktrees.js';
import { messageOf } from '../../../state/errors.js';
import { matchesAny } from '../../../state/files/globs.js';
import { locateProject } from '../../../state/project/locate.js';
import type { Environment } from '../../../state/project/project.js';
import type { StampedEvent } from '../../../state/session/events.js';
import { progressOf, readLedger } from '../../../state/tasks/ledger.js';
import { setSkipped } from '../../../state/tasks/questions.js';
import { findTask, readAllTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { findMember } from '../../../state/workspace/manifest.js';
import { removeWorktree, type Source } from '../../landing/worktrees/worktree.js';
import { loadSettings } from '../../platform/load-settings.js';
import { Mutex } from '../../platform/mutex.js';
import type { Session } from '../../platform/session.js';
import type { Report, StartWorker } from '../../protocol/worker.js';
import { claimTask, parkTask } from '../../tasks/queue/ownership.js';
import { type Hold, planQueue } from '../../tasks/queue-plan.js';
import { readTaskState } from '../../tasks/state/task-state.js';
import { skipOf } from '../agenda/agenda.js';
import { isFatalToAll } from '../decisions/api-errors.js';
import { Assignment, type PoolContext, type Setback } from './assignment.js';
import { checkConsumer } from './consumer-check.js';

export interface PoolOptions {
  size: number;
  start: StartWorker;
  env: Environment;
}

/** What the workers tell their run. */
export interface Employer {
  /** Tasks that are not to be tried again in this run. */
  givenUp: Map<string, Hold>;
  spend(costUsd: number, turns: number): void;
  note(event: StampedEvent, taskId: string): void;
  waitOut(on: string, until: number): void;
  pause(by: string): void;
  fail(detail: string, exitCode: number): void;
  nudge(): void;
}

/** Of a worker's own run and session, the lead's are the ones that count. */
const OWN_AFFAIRS = /^(run-|session-|settings|task-|waiting|guarded-write)/;
/** Claude waits out a shorter limit by itself, in mid-turn. */
const WORTH_HOLDING_MS = 3000;

/** The scheduler: it gives ready tasks to workers, side by side, unless their files overlap. */
export class Pool {
  private readonly busy = new Map<Assignment, Promise<void>>();
  private readonly spent = new Map<string, { costUsd: number; turns: number }>();
  private readonly stopping = new AbortController();
  private readonly yard: PoolContext;
  private isHeld = false;
  limitedUntil = 0;

  constructor(
    private readonly session: Session,
    private readonly hiring: PoolOptions,
    private readonly employer: Employer,
  ) {
    const { signal } = this.stopping;
    this.yard = {
      ...hiring,
      session,
      signal,
      integration: new Mutex(),
      unpaused: async () => {
        while (session.state.run?.state === 'paused' && !signal.aborted) await sleep(100);
      },
      hear: (assignment, report) => this.hear(assignment, report),
      show: () => this.show(),
    };
    void session.branches.run(() => this.sweep()).catch((error) => session.notice('warn', 'workers', messageOf(error)));
  }

  get isBusy(): boolean {
    return this.busy.size > 0;
  }

  /** A plan is made where the queue is, and a task with edits in the person's folder stays there. */
  takes(task: Task): boolean {
    const { project, settings } = this.session;
    if (task.member || hasWorktree(project, task.id)) return true;
    const { path, progress } = readTaskState(project, task.id);
    const isPlan =
      path.some(({ needs }) => needs.includes('graph')) ||
      (!task.workflow && !task.plan && settings.defaultWorkflow.name === 'plan-execute');
    return (
      !settings.members &&
      !isPlan &&
      Object.keys(progress.changed).length === 0 &&
      this.session.state.position.task?.id !== task.id
    );
  }

  /** Holds or releases the workers, and fills the free places. */
  schedule(isPaused: boolean): void {
    const { project, settings, id } = this.session;
    this.isHeld = isPaused || Date.now() < this.limitedUntil;
    if (this.stopping.signal.aborted) return;
    for (const assignment of this.busy.keys())
      assignment.order(assignment.isWithdrawn ? 'stop' : this.isHeld ? 'pause' : 'resume');
    if (this.isHeld || this.busy.size >= this.hiring.size) return;
    for (const task of planQueue(project, settings, id, true).ready) {
      const running = [...this.busy.keys()];
      if (running.length >= this.hiring.size) break;
      if (
        this.employer.givenUp.has(task.id) ||
        running.some((other) => this.clashes(task, other.task)) ||
        !this.takes(task)
      )
        continue;
      const name = Array.from({ length: this.hiring.size }, (_, index) => `w${index + 1}`).find(
        (free) => !running.some(({ view }) => view.name === free),
      );
      const assignment = new Assignment(this.yard, name ?? '', task);
      this.busy.set(assignment, this.see(assignment));
    }
    this.show();
  }

  /** Whether work is only waiting for a rate limit to pass. */
  get isWaiting(): boolean {
    return Date.now() < this.limitedUntil;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    for (const assignment of this.busy.keys()) assignment.order('stop');
    await Promise.all(this.busy.values());
  }

  private clashes(one: Task, other: Task): boolean {
    if (one.id === other.id || one.member !== other.member) return one.id === other.id;
    const [first = [], second = []] = [one, other].map(({ id }) => readTaskState(this.session.project, id).files);
    return first.some((path) => matchesAny(path, second)) || second.some((path) => matchesAny(path, first));
  }

  private async see(assignment: Assignment): Promise<void> {
    const { session, employer } = this;
    const { project } = session;
    const { task, view } = assignment;
    const attempt = async (): Promise<Setback | undefined> => {
      const source = await this.sourceOf(task);
      claimTask(project, task.id, session.id, source.settings);
      setSkipped(project, task.id, undefined);
      session.emit({ type: 'task-started', taskId: task.id, title: task.title }, view.name);
      if (!task.stored.verifies) return assignment.carryOut(source);
      assignment.is({ state: 'checking' });
      return checkConsumer(this.yard, source, task, view.name);
    };
    const setback = await attempt().catch(
      (error): Setback => ({ hold: { cause: 'blocked', reason: messageOf(error) } }),
    );
    const isStopped = this.stopping.signal.aborted;
    if (setback && !isStopped) session.tolerate('workers', () => this.setBack(assignment, setback));
    this.busy.delete(assignment);
    this.show();
    if (!isStopped) employer.nudge();
  }

  private setBack({ task, view }: Assignment, { hold: setback, ending }: Setback): void {
    const { session, employer } = this;
    const { project, settings } = session;
    if (findTask(project, task.id).list === 'backlog') return;
    if (ending && isFatalToAll(ending)) return employer.fail(ending.detail, ending.exitCode);
    const hold = findTask(project, task.id).list === 'blocked' ? undefined : setback;
    if (hold) employer.givenUp.set(task.id, hold);
    if (findTask(project, task.id).list === 'inProgress') parkTask(project, task.id);
    const why = hold ?? planQueue(project, settings, session.id, true).holds.get(task.id);
    if (!why) return;
    const branch = readWorktree(project, task.id)?.branch;
    const skip = { ...skipOf(task.id, task.title, why), ref: branch };
    setSkipped(project, task.id, {
      reason: skip.reason,
      blockingQuestionId: skip.blockingQuestionId,
      skippedAt: skip.skippedAt,
    });
    session.emit({ type: 'task-skipped', ...skip }, view.name);
  }

  private async sourceOf({ member: name }: Task): Promise<Source> {
    const { project, settings } = this.session;
    if (!name) return { project, settings };
    const member = findMember(settings.members, name);
    const own = locateProject(member.root, this.hiring.env);
    return { project: own, settings: await loadSettings(own), member };
  }

  private hear(assignment: Assignment, report: Report): void {
    const { session, employer } = this;
    const { name, title, taskId, state } = assignment.view;
    if (report.type === 'alive') {
      const { costUsd, turns, type: _type, ...view } = report;
      const before = this.spent.get(report.session ?? name) ?? { costUsd: 0, turns: 0 };
      this.spent.set(report.session ?? name, { costUsd, turns });
      employer.spend(costUsd - before.costUsd, turns - before.turns);
      if (view.state === 'waiting' && state !== 'waiting')
        session.emit({ type: 'waiting', title: `${name} needs you, for "${title}"` }, name);
      assignment.is(view);
    }
    if (report.type === 'ended') this.spent.delete(assignment.view.session ?? name);
    if (report.type !== 'event') return;
    const { event } = report;
    if (event.type === 'run-paused' && event.by !== 'the scheduler') employer.pause(event.by);
    if (event.type === 'run-waits' && /limit/.test(event.on) && event.until > Date.now() + WORTH_HOLDING_MS) {
      this.limitedUntil = Math.max(this.limitedUntil, event.until);
      employer.waitOut(event.on, this.limitedUntil);
      this.schedule(session.state.run?.state === 'paused');
    }
    if (OWN_AFFAIRS.test(event.type)) return;
    session.relay({ ...event, worker: name });
    employer.note(event, taskId);
  }

  /** A kill may have come after a task had landed, and before its worktree was removed. */
  private async sweep(): Promise<void> {
    const { project } = this.session;
    const ledger = readLedger(project);
    for (const { id, list } of readAllTasks(project)) {
      const tree = list === 'recentlyCompleted' && hasWorktree(project, id) ? readWorktree(project, id) : undefined;
      if (tree?.landing && tree.stage === 'finished' && progressOf(ledger, id).owner !== this.session.id)
        await removeWorktree(project, tree, this.hiring.env);
    }
  }

  private show(): void {
    const workers = [...this.busy.keys()].map(({ view }) => view).sort((a, b) => a.name.localeCompare(b.name));
    if (JSON.stringify(workers) !== JSON.stringify(this.session.state.workers))
      this.session.emit({ type: 'workers', workers });
  }
}
