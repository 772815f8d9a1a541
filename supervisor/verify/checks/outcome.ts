import type { Grades } from '../../../state/review/verdicts.js';
import type { CheckState } from '../../../state/session/position.js';
import type { ProofFacts, Tolerated } from '../../../state/tasks/completion.js';

/** How one of a task's checks has ended. */
export interface CheckOutcome {
  state: CheckState;
  detail?: string;
  /** The project's command that failed. */
  command?: string;
  /** Its new failures, where they have names. */
  failures?: string[];
  /** The failing lines of a check that is waived, for the agent alone. */
  excerpt?: string;
  /** The commands that passed. */
  passed?: string[];
  /** Failures of a command that hold up nothing. */
  tolerated?: Tolerated;
  /** What it leaves for a person to look at: criteria, or reasons. */
  unverified?: string[];
  /** What the author can do about those. It is told once. */
  advice?: string;
  /** What the runs on the old source have shown. */
  facts?: ProofFacts;
  /** The evaluator's answer, which other checks go by. */
  verdict?: Grades;
}

export const holdsUp = ({ state }: CheckOutcome): boolean => state === 'failed' || state === 'missing';
