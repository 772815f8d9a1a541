import { relative } from 'node:path';
import { UserError } from '../../state/errors.js';
import type { Project } from '../../state/project/project.js';
import { Mutex } from '../../state/store/mutex.js';
import type { Completion } from '../../state/tasks/completion.js';
import { completionSchema } from '../../state/tasks/completion.js';
import { statusOfTask } from '../../state/tasks/task.js';
import type { TaskState } from '../../state/tasks/task-state.js';
import { termsOf } from '../../state/tasks/task-state.js';
import type { Clock } from '../platform/clock.js';
import type { EventBus } from '../platform/event-bus.js';
import type { Candidate } from '../protocol/candidate.js';
import type { Tasks } from '../protocol/task-changes.js';
import type { Changed, CommitFacts, Destination } from './destinations/destination.js';
import type { Refused } from './files/refusals.js';
import { doubtIfUncommitted } from './files/uncommitted.js';

export type LandingResult = { kind: 'landed'; completion: Completion } | Refused | Changed;

export interface LandingDeps {
  project: Project;
  bus: EventBus;
  clock: Clock;
  tasks: Tasks;
}

/** Who did the task. */
export interface Author {
  worker?: string;
  /** Kept for the tasks of a plan that continue it. */
  conversation?: { id: string; transcript: string };
  /** In place of this session's event, for a task that belongs in a killed run's summary. */
  announce?(completion: Completion): void;
}

/**
 * The one way from a task whose checks have passed to a task that is complete: commit it, record it, announce it, and
 * forget its progress. Nothing is recorded before the commit, so a refusal has nothing to take back. Each step is
 * idempotent, so `resume` can repeat them after a crash.
 */
export class Landing {
  private readonly landings = new Mutex();
  private readonly branches = new Mutex();

  constructor(private readonly deps: LandingDeps) {}

  /** One task lands at a time. One that is refused is sent back to be edited. */
  land(candidate: Candidate, destination: Destination, author: Author = {}): Promise<LandingResult> {
    return this.landings.run(async () => {
      for (;;) {
        const refusal = await destination.prepare?.(candidate);
        if (refusal) return this.turnBack(candidate, refusal);

        const result = await this.withBranches(() => this.publish(candidate, destination, author));
        if (result !== 'overtaken') return result;
      }
    });
  }

  /** Finishes a landing that a crash interrupted. If it cannot be, the task has to be finished again. */
  async resume(candidate: Candidate, since: number, destination: Destination, author: Author): Promise<void> {
    const state = this.deps.tasks.get(candidate.completion.taskId);
    const isRecorded = state.task.list === 'recentlyCompleted';
    // What needs preparing can take long, and is left to the next run.
    const mayPublish = !destination.prepare && (isRecorded || (isOpen(state) && !hasOtherTerms(candidate, state)));
    const result =
      (await destination.findPublished?.(candidate, since)) ??
      (mayPublish ? await destination.publish(candidate) : undefined);
    if (result === 'overtaken') return;
    if (result?.kind === 'published') return void (await this.complete(candidate, result, destination, author));

    // Release 0.1.0 recorded a task as complete before it committed it. Work that needs no commit is recorded at once.
    if (isRecorded) {
      const commitFault =
        result && (result.kind === 'refused' ? result.reason : 'its files have changed since the checks ran');
      await this.complete(candidate, { commitFault }, destination, author);
    } else await this.turnBack(candidate, result);
  }

  /** For what reads or moves a branch, such as making a worktree. No landing is half done meanwhile. */
  withBranches<T>(step: () => Promise<T>): Promise<T> {
    return this.branches.run(step);
  }

  idle(): Promise<void> {
    return this.landings.idle();
  }

  private async publish(
    candidate: Candidate,
    destination: Destination,
    author: Author,
  ): Promise<LandingResult | 'overtaken'> {
    const { project, tasks } = this.deps;
    const { taskId } = candidate.completion;
    const state = tasks.get(taskId);
    if (!isOpen(state)) throw new Withdrawn(`It is ${statusOfTask(state.task)}.`);
    if (hasOtherTerms(candidate, state))
      return {
        kind: 'changed',
        files: [state.spec.text === undefined ? 'its criteria' : relative(project.root, state.spec.path)],
      };

    // An earlier attempt may have made the commit, and then failed to record it.
    const commit = state.progress.result?.commit;
    await this.remember(candidate, candidate.completion, destination);
    const result = await destination.publish(candidate).catch(async (error) => {
      await this.turnBack(candidate, undefined);
      throw error;
    });
    if (result === 'overtaken') return this.turnBack(candidate, undefined).then(() => result);
    if (result.kind !== 'published') return this.turnBack(candidate, result);

    const facts = { ...result, commit: result.commit ?? commit };
    return { kind: 'landed', completion: await this.complete(candidate, facts, destination, author) };
  }

  private async complete(
    candidate: Candidate,
    facts: CommitFacts,
    destination: Destination,
    author: Author,
  ): Promise<Completion> {
    const { bus, tasks } = this.deps;
    const recorded = doubtIfUncommitted(completionSchema.parse({ ...candidate.completion, ...facts }));
    const id = recorded.taskId;
    const { spec, task } = tasks.get(id);

    await this.remember(candidate, recorded, destination);
    await tasks.apply({ type: 'complete', completion: recorded, unwired: candidate.unwired });

    const commit = recorded.commitFault
      ? undefined
      : await bus.tolerateAsync('landing', () => destination.commitState?.(recorded, spec.path));
    const completion = { ...recorded, commit: commit ?? recorded.commit };
    if (author.announce) author.announce(completion);
    else bus.emit({ type: 'task-completed', ...completion }, author.worker);

    await tasks.apply({ type: 'forget', id, conversation: task.plan ? author.conversation : undefined });
    await bus.tolerateAsync('landing', () => destination.cleanUp?.());
    return completion;
  }

  /** Leaves what `resume` needs. */
  private async remember({ contents, terms }: Candidate, result: Completion, destination: Destination): Promise<void> {
    const { tasks, clock } = this.deps;
    if (!destination.findPublished) return;
    await tasks.apply({
      type: 'progress',
      id: result.taskId,
      set: { result, landing: { since: clock.now(), contents, terms } },
    });
  }

  private async turnBack<T extends Refused | Changed | undefined>({ completion }: Candidate, why: T): Promise<T> {
    const { tasks } = this.deps;
    const id = completion.taskId;
    await tasks.apply({ type: 'progress', id, unset: ['result', 'landing'] });
    if (why?.kind === 'refused') await tasks.apply({ type: 'send-back', id, refusal: why.reason });
    return why;
  }
}

const isOpen = ({ task }: TaskState): boolean => task.list === 'inProgress' || task.list === 'ready';

const hasOtherTerms = ({ terms }: Candidate, state: TaskState): boolean =>
  terms !== undefined && terms !== termsOf(state);

/** The person has blocked or dropped the task while it was on its way. */
export class Withdrawn extends UserError {}
