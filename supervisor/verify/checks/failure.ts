import { beyond } from '../../../state/text/multiset.js';
import type { Run } from '../commands/run.js';
import { isSplit } from '../commands/run.js';
import { thorough } from '../commands/runners.js';
import { NotRun } from '../copy/extra-runs.js';
import type { FailedCheck } from './baseline.js';
import { baselineOf } from './baseline.js';
import type { CheckDeps, Evidence } from './evidence.js';
import type { Baseline } from './known-results.js';

/** A failed check, sorted into what the task has caused and what it has not. */
export interface Failure {
  run: Run;
  fresh: string[];
  inherited: string[];
  flaky: string[];
  isFlaky: boolean;
  /** Nothing failed but what was inherited or flaky. */
  isForgiven: boolean;
  /** On the old code the check passed, or was without one of these failures. */
  isSeenToBeNew: boolean;
  /** A sentence, where the lists do not say it. */
  onOldCode?: string;
}

/** Runs a failed check on the code that the task began with, and tries failed tests a second time. */
export async function examineFailure(failed: FailedCheck, evidence: Evidence, deps: CheckDeps): Promise<Failure> {
  const isTests = failed.command === deps.config.settings.scripts.test;
  let failure: Failure = {
    run: failed.run,
    fresh: [],
    inherited: [],
    flaky: [],
    isFlaky: false,
    isForgiven: false,
    isSeenToBeNew: false,
  };
  if (failed.run.isTimedOut) return failure;

  try {
    const check = await runToEnd(failed, evidence, deps);
    const baseline = check.run.passed ? { passed: true, failures: [] } : await baselineOf(check, evidence, deps);
    failure = compare(check.run.passed ? failed.run : check.run, baseline, isTests);

    const mayBeFlaky = isTests && !failure.isForgiven && failure.isSeenToBeNew && !failure.run.failedToLoad;
    if (!mayBeFlaky && !check.run.passed) return failure;
    return afterSecondTry(failure, check.run.passed ? check.run : await runAgain(check, evidence, deps));
  } catch (error) {
    if (!(error instanceof NotRun)) throw error;
    const what = failure.isSeenToBeNew ? 'it is flaky' : 'it failed before the task';
    return { ...failure, onOldCode: `wogi cannot tell whether ${what}: ${error.message}.` };
  }
}

/** An old failure at which the runner stops would hide new ones. */
async function runToEnd(check: FailedCheck, evidence: Evidence, deps: CheckDeps): Promise<FailedCheck> {
  const { runnable, run } = check;
  const mayHide = run.isPartial && !runnable.isAgents && !evidence.state.progress.passedAtStart.includes(check.command);
  const command = mayHide ? thorough(runnable.command, deps.project.root) : undefined;
  if (!command) return check;

  const longer = { ...check, runnable: { ...runnable, command } };
  return { ...longer, run: await runAgain(longer, evidence, deps) };
}

function runAgain(
  { command, runnable, run }: FailedCheck,
  { state, extra }: Evidence,
  { prover }: CheckDeps,
): Promise<Run> {
  extra.requireTime(run.ms);
  return extra.timed((signal) => prover.run(command, runnable, state, signal));
}

function compare(run: Run, baseline: Baseline, isTests: boolean): Failure {
  const fresh = beyond(run.failures, baseline.failures);
  const inherited = beyond(run.failures, fresh);
  // A linter that fails first, in `lint && test`, keeps the tests from running.
  const isWhole = isSplit(run) && (run.ranTests || !isTests);
  const isComparable = baseline.passed || baseline.failures.length > 0;

  const failsBefore = `It also fails on the code that the task began with, but ${inherited.length > 0 ? 'it stops early, or not all of its failures have names' : 'its output does not say which failures are the same'}. If this task is not to mend it, the person can waive it with F4.`;
  const isUnclear = !isComparable || (!baseline.passed && fresh.length === 0 && !isWhole);
  return {
    run,
    fresh: isComparable ? fresh : [],
    inherited,
    flaky: [],
    isFlaky: false,
    isForgiven: isWhole && fresh.length === 0,
    isSeenToBeNew: baseline.passed || (isComparable && fresh.length > 0),
    onOldCode: baseline.passed
      ? 'It passed on the code that the task began with.'
      : isUnclear
        ? failsBefore
        : undefined,
  };
}

function afterSecondTry(failure: Failure, second: Run): Failure {
  if (second.passed)
    return { ...failure, fresh: [], inherited: [], flaky: failure.run.failures, isFlaky: true, isForgiven: true };
  if (!isSplit(second) || !isSplit(failure.run) || !second.ranTests) return failure;

  const flaky = [...beyond(failure.fresh, second.failures), ...beyond(second.failures, failure.run.failures)];
  const fresh = beyond(failure.fresh, flaky);
  return { ...failure, fresh, flaky, isFlaky: flaky.length > 0, isForgiven: fresh.length === 0 };
}
