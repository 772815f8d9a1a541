import { MOST_CHECK_ROUNDS } from '../../landing/files/refusals.js';
import { createdByChecks } from '../../safety/checkpoints/check-outputs.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import { holdsUp } from '../../verify/checks/outcome.js';
import type { CompletionDeps } from '../phases/completion.js';
import { completeTask } from '../phases/completion.js';
import { verify } from '../phases/verification.js';

export interface TurnCheckRequest {
  /** The agent's last words, for the log. */
  summary: string;
  /** Why the task is not to be completed, even if its checks pass. */
  staysOpen: string | undefined;
  mayTakeLong: boolean;
  signal: AbortSignal;
}

/** What keeps a task open after its checks: those that hold it up, or the reason that came with the request. */
export interface Unfinished {
  checks: CheckResult[];
  /** The hash of the code that they saw. */
  code: string;
}

/** Checks the current task, as `task_done` would, and completes it if nothing speaks against that. */
export async function checkUnasked(deps: CompletionDeps, request: TurnCheckRequest): Promise<Unfinished | undefined> {
  const { project, tasks, prover } = deps;
  const { summary, staysOpen, mayTakeLong, signal } = request;
  const claims = { isUnasked: true, mayTakeLong, signal };

  for (let round = 1; ; round++) {
    const [code, outputs] = [await prover.codeHash(), createdByChecks(project)];
    const { checks } = await verify(deps, { ...claims, isUnfinished: staysOpen !== undefined });
    // The person may edit while the checks run.
    if (round < MOST_CHECK_ROUNDS && code !== (await prover.codeHash())) continue;
    // A file that has appeared may be a check's report, or the person's. A second run has seen it either way.
    if (round === 1 && mayTakeLong && createdByChecks(project).some((name) => !outputs.includes(name))) {
      for (const command of checks.flatMap(({ passed = [] }) => passed))
        await tasks.apply({ type: 'check-result', command, passed: false, code });
      continue;
    }
    if (staysOpen || checks.some(holdsUp)) return { checks, code };

    // What has passed on this code is not run again.
    await completeTask(deps, { ...claims, summary, unwired: [] });
    return undefined;
  }
}
