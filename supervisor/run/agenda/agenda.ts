import type { Ending, Skip, Summary } from '../../../state/autonomy/summary.js';
import type { Continuation } from '../../tasks/plans/inheritance.js';
import type { Hold } from '../../tasks/queue-plan.js';

/** A piece of work that is handed to the agent. */
export interface Piece {
  prompt: string;
  /** The person wrote the prompt. */
  isTheirs?: boolean;
  model?: string;
  resume?: Continuation;
}

/** Where a run's work comes from: the queue of tasks, or in guard mode the todos. */
export interface Agenda {
  /** What the agent is told about working alone. */
  readonly terms: string;
  /** How many pieces of work are open. */
  readonly size: number;
  /** The model that the current work calls for. */
  readonly model: string | undefined;
  /** What the current work lacks, in words for the agent. Undefined once it is over, or has to wait. */
  missing(hasStopped?: boolean): string | undefined;
  /** Besides the code: what changes when the work moves on. */
  marks(): string;
  /** For work that no event announces: how much is done, and whether more is than when this was last asked. */
  readonly doneCount?: number;
  finishesPiece?(): boolean;
  giveUp(hold: Hold): void;
  /** Leaves the current work, and takes up the next. */
  next(): Promise<Piece | undefined>;
  /** What is not done, and why. */
  open(summary: Summary): Skip[];
  /** Queues a question, and returns what the agent is told. */
  ask(question: string, options: string[]): string;
}

export const skipOf = (taskId: string, title: string, hold: Hold | undefined): Skip => ({
  taskId,
  title,
  ...(hold ?? { cause: 'unfinished', reason: 'The run ended first.' }),
  skippedAt: new Date().toISOString(),
  left: [],
});

/** How a run ends when there is nothing more that it can start. It rests on wogi's records, never on the model's word. */
export function endingOf(open: Skip[], { completed }: Summary): Ending {
  const spent = open.find(({ cause }) => cause === 'budget' || cause === 'no-progress');
  if (spent)
    return { endReason: spent.cause === 'budget' ? 'budget' : 'no-progress', detail: spent.reason, exitCode: 4 };
  const denied = open.find(({ cause }) => cause === 'permissions');
  if (open.length > 0 || completed.some(({ unverified, commitFault }) => unverified.length > 0 || commitFault))
    return { endReason: 'needs-person', detail: denied?.reason ?? 'What is left needs you.', exitCode: 3 };
  return { endReason: 'queue-drained', detail: 'Nothing is left to do.', exitCode: 0 };
}
