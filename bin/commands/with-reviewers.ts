import type { Project } from '../../state/project/project.js';
import { describeEvent } from '../../state/session/describe-event.js';
import type { StampedEvent } from '../../state/session/events.js';
import { oneLine } from '../../state/text/printable.js';
import { runWithoutAgent } from '../../supervisor/server/runners/review-only.js';
import type { ReviewDeps } from '../../supervisor/verify/review/code-review.js';

/** Runs reviewers and checks for a command. Their progress goes to standard error. */
export function withReviewers<T>(
  project: Project,
  work: (deps: ReviewDeps, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const showProgress = (event: StampedEvent): void => {
    if (/^(reviewer-|proof)/.test(event.type)) process.stderr.write(`${oneLine(describeEvent(event) ?? '')}\n`);
  };
  return runWithoutAgent(project, process.env, showProgress, (deps) => work(deps, new AbortController().signal));
}
