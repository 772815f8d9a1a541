import { takenPrompt } from '../../../state/autonomy/stored.js';
import type { Obstacle, Skip, Summary } from '../../../state/autonomy/summary.js';
import { readGraph } from '../../../state/plans/active-plan.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { findTask } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { shortHash } from '../../../state/text/hash.js';
import { clip, clipMiddle } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { nextAdvice, openingPrompt } from '../../agent/context/task-briefing.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import { fill } from '../../platform/fill-template.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { ask } from '../../tasks/current/ask.js';
import { stopCountingBackground } from '../../tasks/current/count-background.js';
import { countUndos } from '../../tasks/current/count-undos.js';
import type { StartDeps } from '../../tasks/phases/starting.js';
import { prepareTask } from '../../tasks/phases/starting.js';
import { continuationOf } from '../../tasks/plans/inheritance.js';
import { isForWorkers } from '../../tasks/scheduling/for-workers.js';
import type { QueuePlan } from '../../tasks/scheduling/queue-plan.js';
import { planQueue } from '../../tasks/scheduling/queue-plan.js';
import { skipOf } from '../decisions/endings.js';
import type { WorkView } from '../decisions/next-step.js';
import type { Agenda, Leftovers, WorkOrder } from './agenda.js';
import { PROMPT } from './agenda.js';
import unattended from './unattended.md';

const REFUSAL_LENGTH = 800;

export interface TaskAgendaDeps extends StartDeps {
  bus: EventBus;
  clock: Clock;
  /** For a worker's own run, which has one task. */
  worker: WorkerIdentity | undefined;
}

/** The workflow's queue. A headless prompt comes after a task that was left in progress, and before the rest. */
export class TaskAgenda implements Agenda {
  readonly instructions = fill(unattended, {
    work: 'Work is done only when task_done accepts it, and wogi then commits it, so do not commit. Queue further work with task_add: wogi starts each task in a fresh context.',
    ask: 'call ask, with its category. Give none if you lack what only they can give, such as access',
  });
  /** What is not tried again in this run. */
  private readonly givenUp = new Map<string, Obstacle>();
  private openTasks: number;
  private assigned: string | undefined;
  /** The last skip that was recorded, so that none is recorded twice. */
  private lastSkip = '';
  private isOnPrompt = false;

  constructor(
    private readonly deps: TaskAgendaDeps,
    private prompt: string | undefined,
    private readonly hasWorkers: boolean,
  ) {
    if (prompt && takenPrompt.read(deps.project)?.hash === shortHash(prompt)) {
      this.prompt = undefined;
      deps.bus.notice('info', 'run', 'An earlier run turned this prompt into tasks. This one goes on with them.');
    }
    this.openTasks = this.plan().order.length;
  }

  get size(): number {
    return this.openTasks;
  }

  get isLanding(): boolean {
    return this.deps.current.isLanding;
  }

  get assignedTask(): string | undefined {
    return this.assigned;
  }

  get model(): string | undefined {
    const { models, escalateTo, escalateAfterStrikes } = this.deps.config.settings.autonomy;
    const { state } = this.deps.current;
    return state && ((state.progress.strikes >= escalateAfterStrikes && escalateTo) || models[state.level]);
  }

  /** Whether the prompt that came with the run is still to be turned into tasks. */
  get hasOpenPrompt(): boolean {
    return this.prompt !== undefined && !this.givenUp.has(PROMPT);
  }

  hasGivenUp(id: string): boolean {
    return this.givenUp.has(id);
  }

  view(): WorkView {
    const { state } = this.deps.current;
    const plan = this.plan();
    const next = this.nextIn(plan);
    const hasTaskToLeave =
      state !== undefined && (next !== undefined || this.skipKey(plan, state.id) !== this.lastSkip);
    return {
      missing: this.missing(plan),
      next,
      hasWorkToLeave: this.isOnPrompt || hasTaskToLeave || this.assigned !== state?.id,
    };
  }

  progressMark(): string {
    const { id, spec, ledger, phase } = this.deps.current.state ?? {};
    // The built-in phases can be walked through with no work done.
    return JSON.stringify([id, spec?.hash, phase?.file ? '' : phase?.id, Object.entries(ledger?.passes ?? {}).sort()]);
  }

  async noteProgress(): Promise<void> {
    const { state } = this.deps.current;
    if (state && state.id !== this.assigned) await this.announce(state);
  }

  async refresh(): Promise<void> {
    await this.deps.current.refresh();
    await this.deps.current.approveByConfig();
    this.openTasks = this.plan().order.length;
  }

  giveUp(obstacle: Obstacle, id = this.deps.current.state?.id ?? (this.isOnPrompt ? PROMPT : undefined)): void {
    if (!id) return;
    // Otherwise nothing would tell the person what it was refused for, such as a hook's objection.
    const { state } = this.deps.current;
    const refusal = state?.id === id && obstacle.cause === 'no-progress' && state.progress.refusal;
    this.givenUp.set(
      id,
      refusal
        ? { ...obstacle, reason: `${obstacle.reason} ${clipMiddle(oneLine(refusal), REFUSAL_LENGTH)}` }
        : obstacle,
    );
  }

  async leave(): Promise<void> {
    const { bus, tasks, current, stash } = this.deps;
    this.leavePrompt();
    this.isOnPrompt = false;

    await countUndos(this.deps);
    await stopCountingBackground(this.deps);
    const { state } = current;
    const plan = this.plan();
    // With nothing to follow it, an unfinished task stays as it is, for the person to see.
    const isFollowed = this.nextIn(plan) !== undefined;
    if (state && (isFollowed || this.skipKey(plan, state.id) !== this.lastSkip)) {
      this.lastSkip = this.skipKey(plan, state.id);
      const skip = {
        ...this.skipOf(state.id, state.task.title, this.obstacleTo(plan, state.id)),
        ...(isFollowed && (await stash.setAside(state))),
      };
      await tasks.apply({ type: 'skip', id: state.id, entry: skip });
      bus.emit({ type: 'task-skipped', ...skip });
      if (isFollowed) await current.park();
    }
    this.assigned = current.state?.id;
  }

  async start(id: string): Promise<WorkOrder> {
    const { project, current, routing } = this.deps;
    this.isOnPrompt = id === PROMPT && this.hasOpenPrompt;
    if (this.isOnPrompt && this.prompt) return { prompt: this.prompt, isPersonsPrompt: true };

    const task = findTask(project, id);
    const resume = task.plan ? continuationOf(readGraph(project), task, readLedger(project)) : undefined;
    await current.start(id);
    routing.markRouted();
    await prepareTask(this.deps);
    await this.noteProgress();
    return { prompt: openingPrompt(task), model: this.model, resume };
  }

  ask(question: string, options: string[]): Promise<string> {
    return ask(this.deps, { question, options });
  }

  close(summary: Summary): Leftovers {
    const { project } = this.deps;
    const plan = this.plan();
    const open = [
      ...(this.prompt ? [this.skipOf(PROMPT, clip(this.prompt, 100), this.givenUp.get(PROMPT))] : []),
      ...plan.order.map(({ id, title }) => this.skipOf(id, title, this.obstacleTo(plan, id))),
      ...plan.elsewhere.map(({ id, title }) =>
        this.skipOf(id, title, { cause: 'blocked', reason: 'Another wogi is working on it.' }),
      ),
    ];
    if (open.length === 0) takenPrompt.clear(project);

    const queuedQuestions = readQuestions(project)
      .filter(({ id, answered }) => !answered || summary.queuedQuestions.some((asked) => asked.id === id))
      .map(({ id, text, taskContext, answer }) => ({ id, text, taskId: taskContext, answer }));
    return { open, queuedQuestions };
  }

  private plan(): QueuePlan {
    const { project, bus, config, worker } = this.deps;
    const plan = planQueue(project, config.settings, bus.id, this.hasWorkers);
    // What a worker's agent queues is for the scheduler.
    const isOwn = ({ id }: Task): boolean => !worker || id === worker.taskId;
    return { ...plan, order: plan.order.filter(isOwn), ready: plan.ready.filter(isOwn) };
  }

  private missing(plan: QueuePlan): string | undefined {
    const {
      current: { state },
      routing,
    } = this.deps;
    if (!state)
      return this.isOnPrompt && !routing.isRouted && !this.givenUp.has(PROMPT)
        ? 'The prompt has not been routed. Call task_start for a change, task_add for several, or route.'
        : undefined;
    if (this.obstacleTo(plan, state.id)) return undefined;

    const {
      id,
      phase,
      progress: { refusal },
    } = state;
    return [
      `${id} is not done: it is in ${phase.id}.`,
      refusal && clipMiddle(refusal, REFUSAL_LENGTH),
      nextAdvice(state, this.deps),
      'If it cannot be finished without the person, call ask with no category.',
    ]
      .filter(Boolean)
      .join(' ');
  }

  /** With workers, this context does only what they do not take. */
  private nextIn({ ready }: QueuePlan): string | undefined {
    const { project, config, current } = this.deps;
    if (this.hasOpenPrompt && !this.isOnPrompt) return PROMPT;
    const isLeftToWorkers = (task: Task): boolean =>
      this.hasWorkers && isForWorkers(project, config.settings, task, current.state?.id);
    return ready.find((task) => !this.givenUp.has(task.id) && !isLeftToWorkers(task))?.id;
  }

  private obstacleTo(plan: QueuePlan, id: string): Obstacle | undefined {
    return plan.obstacles.get(id) ?? this.givenUp.get(id);
  }

  private skipOf(id: string, title: string, obstacle: Obstacle | undefined): Skip {
    return skipOf(id, title, obstacle, this.deps.clock.now());
  }

  private skipKey(plan: QueuePlan, id: string): string {
    return JSON.stringify([id, this.obstacleTo(plan, id)]);
  }

  private async announce({ id, task }: TaskState): Promise<void> {
    this.assigned = id;
    this.leavePrompt();
    this.deps.bus.emit({ type: 'task-started', taskId: id, title: task.title, model: this.model });
    await this.deps.tasks.apply({ type: 'skip', id });
  }

  private leavePrompt(): void {
    if (!this.isOnPrompt || !this.prompt || this.givenUp.has(PROMPT)) return;
    takenPrompt.write(this.deps.project, { hash: shortHash(this.prompt) });
    this.prompt = undefined;
    this.isOnPrompt = false;
  }
}
