import { structuredPatch } from 'diff';
import { beyond } from '../../../state/text/multiset.js';
import type { Clock } from '../../platform/clock.js';
import { mapInSlices } from '../../platform/slices.js';
import type { ChangedFile } from '../change/change.js';
import { isSameCode } from '../change/comments.js';
import { splitRust, withNewTests } from '../change/rust-tests.js';
import type { Evidence } from '../checks/evidence.js';
import type { Finding } from '../checks/known-results.js';
import type { Runnable } from '../commands/run.js';
import { NotRun } from '../copy/extra-runs.js';
import type { Overrides } from '../copy/scratch-copy.js';
import { AS_CHANGED, behaviourFiles } from '../copy/versions.js';
import { patienceAfter } from './before-and-after.js';

const BUDGET_MS = 120_000;
const DIFF_MS = 50;

interface Hunk {
  /** Such as `src/cart.js:10-12`. */
  place: string;
  takeBack(): Overrides;
}

/** A command that passes with the whole change, apart from these failures. */
type Witness = Pick<Extract<Finding, { is: 'shown' }>, 'runnable' | 'after'>;

/** Takes back one hunk at a time, and lists those without which every test still passes. */
export async function unnoticedHunks(
  { diff, extra }: Evidence,
  proofs: readonly Witness[],
  suite: Runnable | undefined,
  clock: Clock,
): Promise<{ unnoticed: string[]; untried: number }> {
  const hunks = (await mapInSlices(behaviourFiles(diff), hunksOf)).flat();
  const unnoticed: string[] = [];
  // Taking back the only hunk is what the proof has done.
  if (hunks.length < 2) return { unnoticed, untried: 0 };

  const deadline = clock.elapsed() + BUDGET_MS;
  const secondsLeft = (): number => {
    if (clock.elapsed() >= deadline) throw new NotRun('the time for hunks is up');
    return (deadline - clock.elapsed()) / 1000;
  };
  const notices = async ({ runnable, after }: Witness, hunk: Hunk): Promise<boolean> => {
    const run = await extra.inCopy(runnable, hunk.takeBack, Math.min(secondsLeft(), patienceAfter(after.ms)));
    if (run.isTimedOut) secondsLeft();
    return (
      !run.passed && (run.isPartial || run.failures.length === 0 || beyond(run.failures, after.failures).length > 0)
    );
  };

  // The whole suite is needed only for a hunk that the task's own tests miss.
  const isNarrowed =
    suite !== undefined && !proofs.some(({ runnable }) => runnable.command.replace(/\)$/, '').endsWith(suite.command));
  let whole: Witness | undefined;
  const isNoticed = async (hunk: Hunk): Promise<boolean> => {
    for (const proof of proofs) if (await notices(proof, hunk)) return true;
    if (!isNarrowed) return false;
    whole ??= { runnable: suite, after: await extra.inCopy(suite, () => AS_CHANGED, secondsLeft()) };
    return notices(whole, hunk);
  };

  for (const [index, hunk] of hunks.entries()) {
    try {
      if (!(await isNoticed(hunk))) unnoticed.push(hunk.place);
    } catch (error) {
      if (!(error instanceof NotRun)) throw error;
      return { unnoticed, untried: hunks.length - index };
    }
  }
  return { unnoticed, untried: 0 };
}

function hunksOf({ path, before, after }: ChangedFile): Hunk[] {
  if (`${before}${after}`.includes('\0')) return [];
  const isRust = path.endsWith('.rs');
  const version = (source: string | undefined) => (): Overrides => {
    const text = isRust ? withNewTests(source, after, () => false) : source;
    return new Map([[path, text === undefined ? undefined : Buffer.from(text)]]);
  };

  const [old = '', now = ''] = [before, after].map((text) => (isRust ? splitRust(text).source : text));
  const patch =
    before !== undefined &&
    after !== undefined &&
    structuredPatch('', '', old, now, '', '', { context: 0, timeout: DIFF_MS });
  if (!patch) return [{ place: path, takeBack: version(before) }];

  const [oldLines, newLines] = [old.split('\n'), now.split('\n')];
  return patch.hunks.flatMap(({ oldStart, oldLines: removed, newStart, newLines: added }) => {
    const text = newLines
      .toSpliced(newStart - 1, added, ...oldLines.slice(oldStart - 1, oldStart - 1 + removed))
      .join('\n');
    if (isSameCode(path, text, now)) return [];
    return { place: `${path}:${newStart}${added > 1 ? `-${newStart + added - 1}` : ''}`, takeBack: version(text) };
  });
}
