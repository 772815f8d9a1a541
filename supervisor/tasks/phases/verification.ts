import { FAILED_CHECK } from '../../../state/memory/patterns.js';
import { learnFrom } from '../../knowledge/lessons/proposals.js';
import { diffOf } from '../../verify/checks/task-diff.js';
import type { CheckResult } from '../../verify/proof/evidence.js';
import { flagsFor } from '../../verify/proof/flags.js';
import { runChecks } from '../../verify/proof/task-checks.js';
import type { MoveRequest, PhaseDeps } from './deps.js';

export const report = (results: CheckResult[]): string =>
  results
    .filter(({ state }) => state !== 'pending')
    .map(({ name, state, detail }) => `- ${name}: ${state}${detail ? `. ${detail}` : ''}`)
    .join('\n');

export const refusals = (results: CheckResult[]): CheckResult[] =>
  results.filter(({ state }) => state === 'failed' || state === 'missing');

/** Runs the task's checks that lack fresh proof, and counts a strike if one fails. */
export async function verify(deps: PhaseDeps, { summary, excused = [], signal }: MoveRequest): Promise<CheckResult[]> {
  const { project, bus, config, current, checkpointer } = deps;
  const task = await current.require();
  const diff = await diffOf(task, project.root, checkpointer.history.shadow);
  const flags = flagsFor(task, diff, config.settings);
  const evidence = { state: task, summary, excused, signal, diff };
  const results = await runChecks(evidence, deps, (sofar) => current.showChecks(sofar, flags));

  const failed = results.filter(({ state }) => state === 'failed');
  const isRefused = refusals(results).length > 0;
  await current.update((draft) => {
    draft.failing = failed.flatMap(({ command }) => command ?? []);
    draft.refusal = report(refusals(results)) || undefined;
    // A check that the agent has yet to run is not a failure.
    if (failed.length > 0 || !isRefused)
      Object.assign(draft, { strikes: isRefused ? draft.strikes + 1 : 0, remedies: [] });
  });
  if (failed.length > 0) bus.emit({ type: 'strike', taskId: task.id, checks: failed.map(({ name }) => name) });
  // A check that fails again before anything has been learned is the same failure.
  for (const { name } of task.progress.strikes === 0 ? failed : [])
    await bus.tolerateAsync('learning', () => learnFrom(deps, FAILED_CHECK + name));
  return results;
}
