import type { ReviewParts } from '../../verify/review/code-review.js';
import type { CurrentTask } from '../current-task.js';

/** What a move works with. */
export interface MoveParts extends ReviewParts {
  driver: CurrentTask;
}

/** What the agent says with a move. */
export interface Claim {
  summary?: string;
  /** New files that nothing is meant to import. */
  excused?: string[];
  signal: AbortSignal;
}
