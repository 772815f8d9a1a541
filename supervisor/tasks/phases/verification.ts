import { FAILED_CHECK } from '../../../state/memory/patterns.js';
import { learnFrom } from '../../knowledge/lessons/proposals.js';
import { flagsFor } from '../../verify/checks/flags.js';
import { diffOf } from '../../verify/checks/task-diff.js';
import { type CheckResult, runChecks } from '../../verify/task-checks.js';
import type { Claim, MoveParts } from './parts.js';

export const report = (results: CheckResult[]): string =>
  results
    .filter(({ state }) => state !== 'pending')
    .map(({ name, state, detail }) => `- ${name}: ${state}${detail ? `. ${detail}` : ''}`)
    .join('\n');

export const refusals = (results: CheckResult[]): CheckResult[] =>
  results.filter(({ state }) => state === 'failed' || state === 'missing');

/** Runs the task's checks that lack fresh proof, and counts a strike if one fails. */
export async function verify(parts: MoveParts, { summary, excused = [], signal }: Claim): Promise<CheckResult[]> {
  const { driver, session, checkpointer } = parts;
  const standing = driver.require();
  const flags = flagsFor(parts, standing);
  const diff = diffOf(standing, session.project.root, checkpointer.history.shadow);
  const results = await runChecks({ ...parts, standing, summary, excused, signal, diff }, (sofar) =>
    driver.showChecks(sofar, flags),
  );
  const failed = results.filter(({ state }) => state === 'failed');
  const isRefused = refusals(results).length > 0;
  driver.update((draft) => {
    draft.failing = failed.flatMap(({ command }) => command ?? []);
    draft.refusal = report(refusals(results)) || undefined;
    // Proof that has only not been sought yet is no failure.
    if (failed.length > 0 || !isRefused)
      Object.assign(draft, { strikes: isRefused ? draft.strikes + 1 : 0, remedies: [] });
  });
  if (failed.length > 0) session.emit({ type: 'strike', taskId: standing.id, checks: failed.map(({ name }) => name) });
  // A check that fails again before anything has been learned is the same failure.
  for (const { name } of standing.progress.strikes === 0 ? failed : [])
    session.tolerate('learning', () => learnFrom(session, FAILED_CHECK + name));
  return results;
}
