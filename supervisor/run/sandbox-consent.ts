import { UserError } from '../../state/errors.js';
import type { Project } from '../../state/project/project.js';
import { readLedger } from '../../state/tasks/ledger.js';
import { installedHooks } from '../platform/git/hooks.js';

/**
 * For a run whose agent is in claude's sandbox, in projects where the person has not agreed that wogi leaves it. The
 * agent can run the checks itself, but not the hooks of wogi's commit, nor the checks on a worker's merged work.
 */
export async function refuseToLeaveSandbox(
  projects: readonly Project[],
  { commits, hasWorkers }: { commits: boolean; hasWorkers: boolean },
): Promise<void> {
  for (const project of projects) {
    const runsChecks = hasWorkers && readLedger(project).consented.length > 0;
    const runsHooks = (commits || hasWorkers) && (await installedHooks(project)).length > 0;
    if (!runsChecks && !runsHooks) continue;

    throw new UserError(
      `This run would have wogi run ${runsChecks ? 'the checks' : "git's hooks"} outside claude's sandbox, on code that the agent has changed.\nTo allow that, run "wogi init" in ${project.root}.`,
    );
  }
}
