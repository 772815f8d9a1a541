import type { FileDiff } from '../../../gates/rules/breaches.js';
import type { Project } from '../../../state/project/project.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { Tasks } from '../../protocol/task-changes.js';
import type { Outcome, Prover } from '../checks/prover.js';
import type { Reviewers } from '../review/reviewers.js';

export type CheckResult = Outcome & { name: string };

export interface ProofDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  tasks: Tasks;
  prover: Prover;
  reviewers: Reviewers;
}

/** What a task's checks judge. */
export interface Evidence {
  state: TaskState;
  diff: FileDiff[];
  summary: string | undefined;
  /** New files that the agent has given a reason for leaving unimported. */
  excused: string[];
  signal: AbortSignal;
}
