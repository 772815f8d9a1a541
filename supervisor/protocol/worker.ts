import type { Ending, Skip } from '../../state/autonomy/summary.js';
import type { StampedEvent, WorkerView } from '../../state/session/events.js';
import type { Completion } from '../../state/tasks/completion.js';
import type { TaskBundle } from '../tasks/bundle.js';

// All that passes between the scheduler and a worker. It is plain data, so that a worker could as well be on another machine.

/** Where a worker stands. */
export interface WorkerIdentity {
  name: string;
  taskId: string;
  /** Folders in which it may change nothing. */
  barred: string[];
  workspace?: { root: string; member: string };
}

export interface Job extends WorkerIdentity {
  folder: string;
  /** Absent when the worker goes on from the state that it has. */
  baggage?: TaskBundle;
}

export type Report =
  /** Keeps the claim alive. The figures are totals for this job. */
  | ({ type: 'alive'; costUsd: number; turns: number } & Pick<WorkerView, 'session' | 'phase' | 'state'>)
  | { type: 'event'; event: StampedEvent }
  | { type: 'finished'; completion: Completion; commands: string[]; baggage: TaskBundle }
  | { type: 'ended'; ending: Ending; skip?: Skip; baggage?: TaskBundle };

export type Order = 'pause' | 'resume' | 'stop';

/** Starts a worker, and returns what gives it orders. Its last report is `ended`. */
export type StartWorker = (job: Job, report: (report: Report) => void) => (order: Order) => void;
