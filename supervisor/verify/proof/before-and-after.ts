import type { Tolerated } from '../../../state/tasks/completion.js';
import { beyond } from '../../../state/text/multiset.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { withTests } from '../change/change.js';
import type { Evidence } from '../checks/evidence.js';
import type { Finding } from '../checks/known-results.js';
import type { Run, Runnable } from '../commands/run.js';
import { isSplit } from '../commands/run.js';
import { NotRun } from '../copy/extra-runs.js';
import type { Overrides } from '../copy/scratch-copy.js';
import { AS_CHANGED } from '../copy/versions.js';
import { excerptOf } from '../output/excerpt.js';
import { whyTestsAreEmpty } from '../test-files/empty-tests.js';

export interface Comparison {
  evidence: Evidence;
  oldSource(): Overrides;
  /** The failures of the test command that hold up nothing. They prove nothing either. */
  tolerated: Tolerated | undefined;
  /** The test command fails as a whole, and a person has waived that. */
  isWaived: boolean;
}

/** Old code may hang where the new does not. A run that takes this much longer has failed. */
export const patienceAfter = (ms: number): number => 20 + (5 * ms) / 1000;

/**
 * Runs a command in the copy with the change, and then on the old source. In that order, a copy that lacks something
 * fails first, and is not taken for proof. With `twice` the old source is also run first, and the same tests must fail
 * both times, which a flaky test seldom does.
 */
export async function compare(
  runnable: Runnable,
  comparison: Comparison,
  { twice = false, expectedMs = 0 }: { twice?: boolean; expectedMs?: number } = {},
): Promise<Finding> {
  const { evidence, oldSource, tolerated } = comparison;
  const { extra, diff } = evidence;
  try {
    extra.requireTime(expectedMs);
    const first = twice ? await extra.inCopy(runnable, oldSource) : undefined;
    if (first?.passed) return { is: 'not shown' };

    const after = await extra.inCopy(runnable, () => AS_CHANGED);
    const known = [...(tolerated?.inherited ?? []), ...(tolerated?.flaky ?? [])];
    const isUsable = after.passed || (isSplit(after) && beyond(after.failures, known).length === 0);
    if (!isUsable) return { is: 'unknown', why: describeBrokenCopy(runnable, after) };

    extra.requireTime(after.ms);
    const before = await extra.inCopy(runnable, oldSource, patienceAfter(after.ms));
    const turned = (run: Run): string[] => turnedToPassing(runnable, run, after, tolerated);
    const by = turned(before).filter((name) => !first || turned(first).includes(name));
    if (by.length === 0) return { is: 'not shown' };

    const why = whyTestsAreEmpty(withTests(diff), before.failedToLoad);
    return why
      ? { is: 'not shown', why }
      : { is: 'shown', by, runnable, after: { failures: after.failures, ms: after.ms } };
  } catch (error) {
    if (error instanceof NotRun) return { is: 'unknown', why: error.message };
    throw error;
  }
}

function turnedToPassing({ command }: Runnable, before: Run, after: Run, tolerated: Tolerated | undefined): string[] {
  if (before.passed) return [];
  const flaky = tolerated?.flaky ?? [];
  if (before.failures.length > 0 && !(before.failedToLoad && !before.ranTests))
    return [...new Set(beyond(before.failures, after.failures))].filter((name) => !flaky.includes(name));

  const isPlain = before.failedToLoad || (after.passed && flaky.length === 0);
  return isPlain ? [`\`${command}\``] : [];
}

function describeBrokenCopy({ command }: Runnable, { output, failures }: Run): string {
  const sign =
    failures[0] ??
    excerptOf(output)
      .split('\n')
      .findLast((line) => /error|not found|no such|cannot/i.test(line));
  return `\`${command}\` fails in a scratch copy even with the change${sign ? ` (${clip(oneLine(sign), 200)})` : ''}`;
}
