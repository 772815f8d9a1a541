import type { Obstacle } from '../../../state/autonomy/summary.js';
import { readWorktree } from '../../../state/autonomy/worktrees.js';
import { messageOf } from '../../../state/errors.js';
import type { StampedEvent } from '../../../state/session/events.js';
import { findTask } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { sourceOf } from '../../landing/worktrees/worktree.js';
import type { Report } from '../../protocol/worker.js';
import { claimTask, parkTask } from '../../tasks/queue/ownership.js';
import { isForWorkers } from '../../tasks/scheduling/for-workers.js';
import { planQueue } from '../../tasks/scheduling/queue-plan.js';
import { isFatalToAll } from '../decisions/api-errors.js';
import { skipOf } from '../decisions/endings.js';
import type { Schedulable } from '../decisions/scheduler.js';
import { chooseTasks, freeName } from '../decisions/scheduler.js';
import type { AssignmentDeps, WorkerDeps } from './assignment.js';
import { Assignment } from './assignment.js';
import { checkConsumer } from './consumer-check.js';
import type { Setback } from './setback.js';

export interface PoolDeps extends WorkerDeps {
  size: number;
}

/** What a pool asks of its run, and tells it. */
export interface PoolListener {
  isPaused(): boolean;
  pause(by: string): void;
  spend(costUsd: number, turns: number): void;
  record(event: StampedEvent, taskId: string): void;
  waitOut(on: string, until: number): void;
  fail(detail: string, exitCode: number): void;
  workerEnded(): void;
}

/** The tasks that are not to be tried again in this run. */
export interface GivenUp {
  hasGivenUp(id: string): boolean;
  giveUp(obstacle: Obstacle, id: string): void;
}

/** A worker has a run and a session of its own. Of those events, only the main session's count. */
const WORKERS_OWN_EVENTS = /^(run-|session-|settings|task-|waiting|guarded-write)/;
/** Claude waits out a shorter limit by itself, in mid-turn. */
const SHORTEST_LIMIT_MS = 3000;

/** Gives ready tasks to workers, and takes their reports. */
export class Pool {
  private readonly busy = new Map<Assignment, Promise<void>>();
  private readonly spent = new Map<string, { costUsd: number; turns: number }>();
  private readonly stopping = new AbortController();
  private readonly assignmentDeps: AssignmentDeps;
  private limitedUntil = 0;

  constructor(
    private readonly deps: PoolDeps,
    private readonly run: PoolListener,
    private readonly givenUp: GivenUp,
  ) {
    this.assignmentDeps = {
      ...deps,
      signal: this.stopping.signal,
      isPaused: () => run.isPaused(),
      onReport: (assignment, report) => this.hear(assignment, report),
      onViewChanged: () => this.show(),
    };
  }

  get isBusy(): boolean {
    return this.busy.size > 0;
  }

  /** Whether the workers wait for a rate limit to pass. */
  get isLimited(): boolean {
    return this.deps.clock.now() < this.limitedUntil;
  }

  /** Pauses or resumes the workers, and fills the free places. */
  schedule(isHeld: boolean): void {
    const { project, size } = this.deps;
    if (this.stopping.signal.aborted) return;

    const order = isHeld || this.isLimited ? 'pause' : 'resume';
    for (const assignment of this.busy.keys())
      assignment.order(/blocked|backlog/.test(findTask(project, assignment.task.id).list) ? 'stop' : order);
    if (order === 'pause' || this.busy.size >= size) return;

    const running = [...this.busy.keys()].map(({ task }) => this.withFiles(task));
    for (const { task } of chooseTasks(this.readyTasks(), running, size)) {
      const name = freeName([...this.busy.keys()].map(({ view }) => view.name));
      const assignment = new Assignment(this.assignmentDeps, name, task);
      this.busy.set(assignment, this.supervise(assignment));
    }
    this.show();
  }

  noteClockJump(ms: number): void {
    if (ms < 0) this.limitedUntil += ms;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    for (const assignment of this.busy.keys()) assignment.order('stop');
    await Promise.all(this.busy.values());
  }

  /** A generator, so that no more specs are read than it takes to fill the free places. */
  private *readyTasks(): Generator<Schedulable & { task: Task }> {
    const {
      project,
      bus,
      config: { settings },
    } = this.deps;
    for (const task of planQueue(project, settings, bus.id, true).ready) {
      const isFree =
        !this.givenUp.hasGivenUp(task.id) && isForWorkers(project, settings, task, bus.state.position.task?.id);
      if (isFree) yield this.withFiles(task);
    }
  }

  private withFiles(task: Task): Schedulable & { task: Task } {
    return { task, id: task.id, member: task.member, files: this.deps.tasks.get(task.id).files };
  }

  private async supervise(assignment: Assignment): Promise<void> {
    const { signal } = this.stopping;
    const setback = await this.carryOut(assignment).catch(
      (error): Setback => ({ obstacle: { cause: 'blocked', reason: messageOf(error) } }),
    );
    if (setback && !signal.aborted)
      await this.deps.bus.tolerateAsync('workers', () => this.recordSetback(assignment, setback));

    this.busy.delete(assignment);
    this.show();
    if (!signal.aborted) this.run.workerEnded();
  }

  private async carryOut(assignment: Assignment): Promise<Setback | undefined> {
    const { project, bus, config, tasks, env } = this.deps;
    const { task, view } = assignment;
    const source = await sourceOf(project, config.settings, task, env);
    await claimTask(project, task.id, bus.id, source.settings);
    await tasks.apply({ type: 'skip', id: task.id });
    bus.emit({ type: 'task-started', taskId: task.id, title: task.title }, view.name);
    if (!task.stored.verifies) return assignment.carryOut(source);

    assignment.show({ state: 'checking' });
    return checkConsumer(this.assignmentDeps, source, task, view.name);
  }

  private async recordSetback({ task: { id, title }, view }: Assignment, setback: Setback): Promise<void> {
    const { project, bus, config, tasks } = this.deps;
    const { list: where } = findTask(project, id);
    if (where === 'backlog' || where === 'recentlyCompleted') return;
    if (setback.ending && isFatalToAll(setback.ending))
      return this.run.fail(setback.ending.detail, setback.ending.exitCode);

    const own = where === 'blocked' ? undefined : setback.obstacle;
    if (own) this.givenUp.giveUp(own, id);
    if (where === 'inProgress') await parkTask(project, id);

    const obstacle = own ?? planQueue(project, config.settings, bus.id, true).obstacles.get(id);
    if (!obstacle) return;
    const tree = readWorktree(project, id);
    const place = tree && tree.stage !== 'new' && { ref: tree.branch, worktree: tree.path };
    const skip = { ...skipOf(id, title, obstacle, this.deps.clock.now()), ...place };
    await tasks.apply({ type: 'skip', id, entry: skip });
    bus.emit({ type: 'task-skipped', ...skip }, view.name);
  }

  private hear(assignment: Assignment, report: Report): void {
    const { name, session } = assignment.view;
    if (report.type === 'alive') this.hearAlive(assignment, report);
    if (report.type === 'event') this.hearEvent(assignment, report.event);
    if (report.type === 'ended') this.spent.delete(session ?? name);
  }

  private hearAlive(
    assignment: Assignment,
    { costUsd, turns, session, phase, state }: Extract<Report, { type: 'alive' }>,
  ): void {
    const { name, title, state: stateBefore } = assignment.view;
    const before = this.spent.get(session ?? name) ?? { costUsd: 0, turns: 0 };
    this.spent.set(session ?? name, { costUsd, turns });
    this.run.spend(costUsd - before.costUsd, turns - before.turns);

    if (state === 'waiting' && stateBefore !== 'waiting')
      this.deps.bus.emit({ type: 'waiting', title: `${name} needs you, for "${title}"` }, name);
    assignment.show({ session, phase, state });
  }

  private hearEvent({ view }: Assignment, event: StampedEvent): void {
    const { bus, clock } = this.deps;
    if (event.type === 'run-paused' && event.by !== 'the scheduler') this.run.pause(event.by);
    if (event.type === 'run-waits' && /limit/.test(event.on) && event.until > clock.now() + SHORTEST_LIMIT_MS) {
      this.limitedUntil = Math.max(this.limitedUntil, event.until);
      this.run.waitOut(event.on, this.limitedUntil);
      this.schedule(true);
    }
    if (WORKERS_OWN_EVENTS.test(event.type)) return;

    bus.relay({ ...event, worker: view.name });
    this.run.record(event, view.taskId);
  }

  private show(): void {
    const { bus } = this.deps;
    const workers = [...this.busy.keys()].map(({ view }) => view).sort((a, b) => a.name.localeCompare(b.name));
    if (JSON.stringify(workers) !== JSON.stringify(bus.state.workers)) bus.emit({ type: 'workers', workers });
  }
}
