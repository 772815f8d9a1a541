import type { Coverage } from '../../../gates/facts/facts.js';
import type { Completion, Contents } from '../../../state/tasks/completion.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { Candidate } from '../../protocol/candidate.js';
import type { Refused } from '../files/refusals.js';

/** What a destination adds to a task's completion. */
export type CommitFacts = Partial<Pick<Completion, 'commit' | 'commitFault' | 'files' | 'left' | 'uncommitted'>>;

/** `flags` are added to those of the checks. */
export type Captured = CommitFacts & { contents?: Contents; flags?: string[] };

/** These files are no longer as the checks saw them. */
export type Changed = { kind: 'changed'; files: string[] };

export type PublishResult = ({ kind: 'published' } & CommitFacts) | Refused | Changed;

/** Where a finished task goes. `Landing` takes every task through these steps, in this order. */
export interface Destination {
  /** What can take long, such as merging and checking again. Other tasks' worktrees can be made meanwhile. */
  prepare?(candidate: Candidate): Promise<Refused | undefined>;
  /** Moves the branch. `overtaken` means that it has moved since `prepare`. */
  publish(candidate: Candidate): Promise<PublishResult | 'overtaken'>;
  /** After a crash: looks for what `publish` has done. Without this, a crash loses nothing and leaves no record. */
  findPublished?(candidate: Candidate, since: number): Promise<PublishResult | undefined>;
  /** Comes after the completion is recorded. Returns the task's commit as it is then. */
  commitState?(completion: Completion, spec: string): Promise<string | undefined>;
  cleanUp?(): Promise<void>;
}

/** A destination for a task of this session's own, whose files are in the folder that it works in. */
export interface OwnDestination extends Destination {
  /** Files that it takes besides those that the task's calls have changed, from the project's root. */
  otherFiles?(task: TaskState): Promise<string[]>;
  /** Saves the task's files as they are now. `coverage` says where checkpoints have not seen what it did. */
  capture?(task: TaskState, coverage?: Coverage): Promise<Captured>;
}

/** Outside a run, or with `autonomy.commit` off, a task is recorded as complete and its files stay as they are. */
export const NO_COMMIT: OwnDestination = {
  publish: async () => ({ kind: 'published' }),
  findPublished: async () => undefined,
};
