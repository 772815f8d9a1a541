import type { Project } from '../../state/project/project.js';
import { describeEvent } from '../../state/session/describe-event.js';
import { oneLine } from '../../state/text/printable.js';
import { randomHex } from '../../state/text/random.js';
import { parseClaudeArguments } from '../../supervisor/claude/launch/arguments.js';
import { findClaude } from '../../supervisor/claude/launch/locate.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { Session } from '../../supervisor/platform/session.js';
import { Checkpointer } from '../../supervisor/safety/checkpoints/checkpointer.js';
import { Prover } from '../../supervisor/verify/checks/prover.js';
import type { ReviewParts } from '../../supervisor/verify/review/code-review.js';
import { Reviewers } from '../../supervisor/verify/review/reviewers.js';

/** Runs reviewers and checks for a command, with no agent. Their progress goes to standard error. */
export async function withReviewers<T>(
  project: Project,
  work: (parts: ReviewParts, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { env } = process;
  const session = new Session(randomHex(4), project, await loadSettings(project), [project.stateHome]);
  session.adopt(session.settings);
  session.subscribe(
    (event) =>
      /^(reviewer-|proof)/.test(event.type) && process.stderr.write(`${oneLine(describeEvent(event) ?? '')}\n`),
  );
  const checkpointer = new Checkpointer(session);
  // Nobody has been asked to trust this folder, so claude loads none of its settings.
  const reviewers = new Reviewers(session, {
    claude: findClaude(env),
    childEnv: env,
    args: parseClaudeArguments(['--setting-sources', 'user']),
  });
  try {
    return await work(
      { session, checkpointer, reviewers, prover: new Prover(session, checkpointer, env) },
      new AbortController().signal,
    );
  } finally {
    await checkpointer.stop();
  }
}
