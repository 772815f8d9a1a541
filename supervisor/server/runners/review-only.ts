import type { Environment, Project } from '../../../state/project/project.js';
import type { StampedEvent } from '../../../state/session/events.js';
import { Journal } from '../../../state/session/journal.js';
import { randomHex } from '../../../state/text/random.js';
import { parseClaudeArguments } from '../../claude/cli/arguments.js';
import { findClaude } from '../../claude/cli/locate.js';
import { Meter } from '../../claude/cost/meter.js';
import { isTrustedByClaude } from '../../claude/settings/trust.js';
import { systemClock } from '../../platform/clock.js';
import { realDisk } from '../../platform/disk.js';
import { EventBus } from '../../platform/event-bus.js';
import { Inbox } from '../../platform/inbox.js';
import { LiveConfig } from '../../platform/live-config.js';
import { loadSettings } from '../../platform/load-settings.js';
import { runShellCommand } from '../../platform/run-command.js';
import { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { guardedFiles } from '../../safety/guarded-files/list.js';
import { TaskStore } from '../../tasks/task-store.js';
import { Prover } from '../../verify/checks/prover.js';
import type { ReviewDeps } from '../../verify/review/code-review.js';
import { Reviewers } from '../../verify/review/reviewers.js';

/** Runs reviewers and checks with no agent, for a command such as `wogi review`. */
export async function runWithoutAgent<T>(
  project: Project,
  env: Environment,
  onEvent: (event: StampedEvent) => void,
  work: (deps: ReviewDeps) => Promise<T>,
): Promise<T> {
  const id = randomHex(4);
  const settings = await loadSettings(project);
  const bus = new EventBus(id, new Journal(project, id), systemClock);
  const config = new LiveConfig(project, bus, settings);
  bus.subscribe(onEvent);

  const guarded = { files: guardedFiles(project, settings, realDisk) };
  const checkpointer = new Checkpointer({ project, bus, config, guarded, ownFolders: [project.stateHome] });
  const shared = { project, bus, config, checkpointer, meter: new Meter(), tasks: new TaskStore(project) };
  // A folder's settings can run commands, so claude loads them only where the person has trusted it.
  const args = parseClaudeArguments(isTrustedByClaude(project) ? [] : ['--setting-sources', 'user']);
  const launch = { claude: findClaude(env), childEnv: env, args };
  const reviewers = new Reviewers({ ...shared, launch });
  const prover = new Prover({
    ...shared,
    env,
    // Only a sandbox is looked for in these settings, so those of the project count here.
    launch: { args: [] },
    clock: systemClock,
    inbox: new Inbox(),
    runCommand: runShellCommand,
  });

  try {
    return await work({ ...shared, reviewers, prover });
  } finally {
    await checkpointer.stop();
  }
}
