import { loadSettings } from '../../gates/config/settings.js';
import type { Project } from '../../state/project/locate.js';
import { describeEvent } from '../../state/session/describe-event.js';
import { oneLine } from '../../state/text/printable.js';
import { randomHex } from '../../state/text/random.js';
import { Checkpointer } from '../../supervisor/checkpoints/checkpointer.js';
import { parseClaudeArguments } from '../../supervisor/claude/arguments.js';
import { findClaude } from '../../supervisor/claude/locate.js';
import { Prover } from '../../supervisor/proof/prover.js';
import type { ReviewParts } from '../../supervisor/review/code-review.js';
import { Reviewers } from '../../supervisor/review/reviewers.js';
import { Session } from '../../supervisor/session/session.js';

/** Runs reviewers and checks for a command, with no agent. Their progress goes to standard error. */
export async function offstage<T>(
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
