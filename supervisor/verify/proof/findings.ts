import { hasComments, isSameCode } from '../change/comments.js';
import type { CheckDeps, CheckResult, Evidence } from '../checks/evidence.js';
import type { Finding, Findings } from '../checks/known-results.js';
import type { Runnable } from '../commands/run.js';
import { behaviourFiles, oldSourceWithNewTests } from '../copy/versions.js';
import type { Comparison } from './before-and-after.js';
import { compare } from './before-and-after.js';
import { unnoticedHunks } from './hunks.js';
import { compareSuite, wholeSuite } from './suite.js';

const MOST_NAMES = 20;

/** Runs the tests and the criteria's commands on the old source. `commands` are the criteria's. */
export async function gatherFindings(
  evidence: Evidence,
  deps: CheckDeps,
  commands: readonly string[],
  others: readonly CheckResult[],
): Promise<Findings> {
  const { bus, config, clock, checkpointer, prover, known } = deps;
  const { state, diff, extra } = evidence;
  const { test } = config.settings.scripts;
  const code = await prover.codeHash();
  const key = [state.id, code, test, commands, bus.isUnattended];
  const earlier = known.findings.get(key);
  if (earlier) return earlier;

  const since = extra.spentMs;
  const comparison: Comparison = {
    evidence,
    oldSource: () => oldSourceWithNewTests(diff, state.progress, checkpointer.history.shadow),
    tolerated: others.find(({ tolerated }) => tolerated && tolerated.command === test)?.tolerated,
    isWaived: others.some((other) => other.name === 'tests' && other.state === 'warning' && !other.tolerated),
  };
  const foregone = withNothingToTakeBack(evidence);
  const find = async (command: string, how: (runnable: Runnable) => Promise<Finding>): Promise<Finding> => {
    const runnable = prover.runnable(command, code);
    return foregone ?? (runnable ? how(runnable) : notAllowed(command, code, deps));
  };

  const suite = test ? await find(test, (runnable) => compareSuite(runnable, comparison, deps, code)) : undefined;
  const criteria = new Map<string, Finding>();
  for (const command of commands) {
    const own = (runnable: Runnable): Promise<Finding> => compare(runnable, { ...comparison, tolerated: undefined });
    criteria.set(command, command === test && suite ? suite : await find(command, own));
  }

  const proofs = [...new Set([suite, ...criteria.values()])].flatMap((each) => (each?.is === 'shown' ? each : []));
  const ms = extra.spentMs - since;
  const runnable = test ? prover.runnable(test, code) : undefined;
  const hunks =
    bus.isUnattended && proofs.length > 0
      ? await unnoticedHunks(evidence, proofs, runnable && wholeSuite(runnable, comparison, deps), clock)
      : undefined;

  const facts = {
    shownBy: [...new Set(proofs.flatMap(({ by }) => by))].slice(0, MOST_NAMES),
    ...hunks,
    ms: Math.round(ms),
    hunksMs: Math.round(extra.spentMs - since - ms),
  };
  return known.findings.set(key, { suite, criteria, facts });
}

/** A test can be made to notice a comment, by reading the source as text. */
function withNothingToTakeBack({ diff }: Evidence): Finding | undefined {
  const files = behaviourFiles(diff);
  if (files.length === 0) return { is: 'not shown', why: 'only the way that the checks run has changed' };
  return files.every(
    ({ path, before, after }) => before !== after && hasComments(path) && isSameCode(path, before, after),
  )
    ? { is: 'not shown', why: 'only comments or spacing have changed in the source' }
    : undefined;
}

const notAllowed = (command: string, code: string, { prover }: CheckDeps): Finding => ({
  is: 'unknown',
  why: prover.ranInSandbox(command, code)
    ? `\`${command}\` was allowed only inside claude's sandbox, and wogi would run it outside; "wogi init" can allow that for the project's checks`
    : `wogi has no consent to run \`${command}\``,
});
