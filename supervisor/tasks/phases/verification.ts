import { FAILED_CHECK } from '../../../state/memory/patterns.js';
import { learnFrom } from '../../knowledge/lessons/proposals.js';
import type { CheckResult, Evidence } from '../../verify/checks/evidence.js';
import { withEvidence } from '../../verify/checks/evidence.js';
import { holdsUp } from '../../verify/checks/outcome.js';
import { flagsFor } from '../../verify/proof/flags.js';
import { runChecks } from '../../verify/proof/task-checks.js';
import { inheritanceOf } from '../plans/inheritance.js';
import type { MoveRequest, PhaseDeps } from './deps.js';

export interface Verification {
  checks: CheckResult[];
  flags: string[];
}

/** What holds the task up comes first, since only the start of a long refusal is repeated. */
export const report = (results: CheckResult[]): string =>
  [...results.filter(holdsUp), ...results.filter((result) => !holdsUp(result) && result.state !== 'pending')]
    .map(({ name, state, detail, excerpt }) =>
      [`- ${name}: ${state}${detail ? `. ${detail}` : ''}`, excerpt].filter(Boolean).join('\n'),
    )
    .join('\n');

export async function judgeCurrentTask<T>(
  deps: PhaseDeps,
  request: MoveRequest,
  judge: (evidence: Evidence) => Promise<T>,
): Promise<T> {
  const state = await deps.current.require();
  const constraints = inheritanceOf(deps.project, state.task, state.ledger);
  return withEvidence(deps, state, { ...request, constraints }, judge);
}

/** Runs the task's checks that lack fresh proof, and counts a strike if one fails that the agent asked for. */
export async function verify(deps: PhaseDeps, request: MoveRequest): Promise<Verification> {
  const { bus, config, current } = deps;
  const { task, checks, flags } = await judgeCurrentTask(deps, request, async (evidence) => {
    const shown = flagsFor(evidence, config.settings);
    const results = await runChecks(evidence, deps, (sofar) => current.showChecks(sofar, shown));
    return { task: evidence.state, checks: results, flags: shown };
  });

  const failed = checks.filter(({ state }) => state === 'failed');
  const isRefused = checks.some(holdsUp);
  await current.update((draft) => {
    draft.failing = failed.flatMap(({ command }) => command ?? []);
    draft.refusal = report(checks.filter(holdsUp)) || undefined;
    if (request.isUnasked) return;
    // A check that the agent has yet to run is not a failure.
    if (failed.length > 0 || !isRefused)
      Object.assign(draft, { strikes: isRefused ? draft.strikes + 1 : 0, remedies: [] });
  });
  if (request.isUnasked) return { checks, flags };

  if (failed.length > 0) bus.emit({ type: 'strike', taskId: task.id, checks: failed.map(({ name }) => name) });
  // A check that fails again before anything has been learned is the same failure.
  for (const { name } of task.progress.strikes === 0 ? failed : [])
    await bus.tolerateAsync('learning', () => learnFrom(deps, FAILED_CHECK + name));
  return { checks, flags };
}
