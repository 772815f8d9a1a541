import type { ReviewParts } from '../review/code-review.js';
import type { Driver } from './driver.js';

/** What a move works with. */
export interface MoveParts extends ReviewParts {
  driver: Driver;
}

/** What the agent says with a move. */
export interface Claim {
  summary?: string;
  /** New files that nothing is meant to import. */
  excused?: string[];
  signal: AbortSignal;
}
