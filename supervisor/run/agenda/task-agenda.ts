import { takenPrompt } from '../../../state/autonomy/stored.js';
import type { Skip, Summary } from '../../../state/autonomy/summary.js';
import { readGraph } from '../../../state/plans/store.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { readQuestions, setSkipped } from '../../../state/tasks/questions.js';
import { shortHash } from '../../../state/text/hash.js';
import { clip } from '../../../state/text/phrases.js';
import { nextStep, openingPrompt } from '../../agent/context/briefing.js';
import { fill } from '../../platform/fill-template.js';
import type { Session } from '../../platform/session.js';
import type { Workflow } from '../../server/workflow.js';
import { continuationOf } from '../../tasks/plans/inheritance.js';
import { ask } from '../../tasks/questions.js';
import { type Hold, planQueue, type QueuePlan } from '../../tasks/queue-plan.js';
import type { Pool } from '../workers/pool.js';
import { type Agenda, type Piece, skipOf } from './agenda.js';
import unattended from './unattended.md';

const PROMPT = 'prompt';

/** The workflow's queue. A headless prompt comes after a task that was left in progress, and before the rest. */
export class TaskAgenda implements Agenda {
  readonly terms = fill(unattended, {
    work: 'Work is done only when task_done accepts it, and wogi then commits it. Queue further work with task_add: wogi starts each task in a fresh context.',
    ask: 'call ask, with its category',
  });
  size = 0;
  readonly givenUp = new Map<string, Hold>();
  /** With workers, this context does only what they do not take. */
  pool: Pool | undefined;
  private skipped = '';
  private isOnPrompt = false;

  constructor(
    private readonly session: Session,
    private readonly workflow: Workflow,
    private prompt: string | undefined,
    private readonly hasWorkers: boolean,
  ) {
    if (prompt && takenPrompt.read(session.project)?.hash === shortHash(prompt)) {
      this.prompt = undefined;
      session.notice('info', 'run', 'An earlier run turned this prompt into tasks. This one goes on with them.');
    }
    workflow.driver.assigned = undefined;
    this.plan();
  }

  get model(): string | undefined {
    const { models, escalateTo, escalateAfterStrikes } = this.session.settings.autonomy;
    const { standing } = this.workflow.driver;
    return standing && ((standing.progress.strikes >= escalateAfterStrikes && escalateTo) || models[standing.level]);
  }

  missing(): string | undefined {
    const { driver } = this.workflow;
    driver.refresh();
    driver.approveByConfig();
    const { standing } = driver;
    if (!standing)
      return this.isOnPrompt && !driver.isRouted && !this.givenUp.has(PROMPT)
        ? 'The prompt has not been routed. Call task_start for a change, task_add for several, or route.'
        : undefined;
    if (this.holdOf(standing.id)) return undefined;
    const { id, phase, progress } = standing;
    return [
      `${id} is not done: it is in ${phase.id}.`,
      progress.refusal && clip(progress.refusal, 500),
      nextStep(standing, true),
    ]
      .filter(Boolean)
      .join(' ');
  }

  /** Also follows a task that the agent, or the person, has started. */
  marks(): string {
    const { driver } = this.workflow;
    if (driver.standing && driver.assigned !== driver.standing.id) this.announce();
    const { id, spec, ledger, phase } = driver.standing ?? {};
    // The built-in phases can be walked through with no work done.
    return JSON.stringify([id, spec?.hash, phase?.file ? '' : phase?.id, Object.entries(ledger?.passes ?? {}).sort()]);
  }

  giveUp(hold: Hold): void {
    const { driver } = this.workflow;
    const id = driver.standing?.id ?? (this.isOnPrompt ? PROMPT : undefined);
    if (id) this.givenUp.set(id, hold);
  }

  async next(): Promise<Piece | undefined> {
    const { driver, aside, moves } = this.workflow;
    const { session } = this;
    this.leavePrompt();
    const next = this.plan().ready.find((task) => !this.givenUp.has(task.id) && !this.pool?.takes(task));
    const prompt = this.givenUp.has(PROMPT) ? undefined : this.prompt;
    const { standing } = driver;
    const state = JSON.stringify([standing?.id, standing && this.holdOf(standing.id)]);
    if (standing && (next || prompt || state !== this.skipped)) {
      this.skipped = state;
      // With nothing to follow it, an unfinished task stays as it is, for the person to see.
      const skip = {
        ...skipOf(standing.id, standing.task.title, this.holdOf(standing.id)),
        ...((next || prompt) && (await aside.put(standing))),
      };
      const { reason, blockingQuestionId, skippedAt } = skip;
      setSkipped(session.project, standing.id, { reason, blockingQuestionId, skippedAt });
      session.emit({ type: 'task-skipped', ...skip });
      if (next || prompt) driver.park();
    }
    driver.assigned = driver.standing?.id;
    this.isOnPrompt = prompt !== undefined;
    if (prompt) return { prompt, isTheirs: true };
    if (!next) return undefined;
    const resume = next.plan
      ? continuationOf(readGraph(session.project), next, readLedger(session.project))
      : undefined;
    driver.start(next.id);
    driver.isRouted = true;
    await moves.takeUp();
    this.announce();
    return {
      prompt: openingPrompt(next),
      model: this.model,
      resume,
    };
  }

  open(summary: Summary): Skip[] {
    const { project } = this.session;
    const { order, holds, elsewhere } = this.plan();
    for (const { result, owner } of Object.values(readLedger(project).tasks)) {
      const isMissing =
        result &&
        owner === this.session.id &&
        ![...order.map(({ id }) => id), ...summary.completed.map(({ taskId }) => taskId)].includes(result.taskId);
      if (isMissing)
        summary.completed.push({
          ...result,
          commitFault: 'wogi was ended during the commit. Its next start finishes that.',
        });
    }
    const questions = readQuestions(project);
    summary.queuedQuestions = questions
      .filter(({ id, answered }) => !answered || summary.queuedQuestions.some((asked) => asked.id === id))
      .map(({ id, text, taskContext, answer }) => ({ id, text, taskId: taskContext, answer }));
    const open = [
      ...(this.prompt ? [skipOf(PROMPT, clip(this.prompt, 100), this.givenUp.get(PROMPT))] : []),
      ...order.map(({ id, title }) => skipOf(id, title, holds.get(id) ?? this.givenUp.get(id))),
      ...elsewhere.map(({ id, title }) =>
        skipOf(id, title, { cause: 'blocked', reason: 'Another wogi is working on it.' }),
      ),
    ];
    if (open.length === 0) takenPrompt.clear(project);
    this.workflow.driver.assigned = undefined;
    return open;
  }

  /** Whether work that comes with the order is still to be turned into tasks. */
  get isPrompting(): boolean {
    return this.prompt !== undefined && !this.givenUp.has(PROMPT);
  }

  ask(question: string, options: string[]): string {
    return ask(this.workflow.driver, { question, options });
  }

  private plan(): QueuePlan {
    const { project, settings, id, post } = this.session;
    const plan = planQueue(project, settings, id, this.hasWorkers);
    // What a worker's agent queues is for the scheduler.
    if (post)
      for (const key of ['order', 'ready'] as const) plan[key] = plan[key].filter((task) => task.id === post.taskId);
    this.size = plan.order.length;
    return plan;
  }

  private holdOf(id: string): Hold | undefined {
    return this.plan().holds.get(id) ?? this.givenUp.get(id);
  }

  private announce(): void {
    const { driver } = this.workflow;
    if (!driver.standing) return;
    const { id, task } = driver.standing;
    driver.assigned = id;
    this.leavePrompt();
    setSkipped(this.session.project, id, undefined);
    this.session.emit({ type: 'task-started', taskId: id, title: task.title, model: this.model });
  }

  private leavePrompt(): void {
    if (!this.isOnPrompt || !this.prompt || this.givenUp.has(PROMPT)) return;
    takenPrompt.write(this.session.project, { hash: shortHash(this.prompt) });
    this.prompt = undefined;
    this.isOnPrompt = false;
  }
}
