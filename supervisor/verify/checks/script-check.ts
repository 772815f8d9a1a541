import { readLedger } from '../../../state/tasks/ledger.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip, count, list } from '../../../state/text/phrases.js';
import { failuresToMend } from '../change/request.js';
import type { CheckDeps, Evidence } from './evidence.js';
import type { Failure } from './failure.js';
import { examineFailure } from './failure.js';
import { describeOutput } from './kept-output.js';
import type { CheckOutcome } from './outcome.js';

const MOST_NAMES = 10;

/** Runs the first of these scripts that is configured, unless it has passed on this very code. */
export async function checkScript(names: string[], evidence: Evidence, deps: CheckDeps): Promise<CheckOutcome> {
  const { project, bus, config, prover, known } = deps;
  const { state, signal } = evidence;
  const command = names.map((name) => config.settings.scripts[name]).find(Boolean);
  if (!command) return { state: 'skipped', detail: `scripts.${names[0]} is not set` };

  const code = await prover.codeHash();
  const waiver = state.progress.waived.includes(command)
    ? 'task'
    : readLedger(project).accepted.includes(command) && 'project';
  const key = [state.id, command, code];
  const passed: CheckOutcome = { state: 'passed', detail: command, passed: [command] };
  const earlier = known.outcomes.get(key) ?? (prover.hasPassed(command, code) ? passed : undefined);
  if (earlier) return earlier;

  const runnable = prover.runnable(command, code);
  if (!runnable) return waiver ? waived(command, waiver) : { ...prover.leaveToAgent([command], code), command };
  const run = await prover.run(command, runnable, state, signal);
  if (run.passed) return passed;

  const failure = await examineFailure({ command, runnable, run }, evidence, deps);
  const output = await describeOutput(project, failure.run.output, failure.fresh);
  const sorted = describe(failure);
  if (sorted.length > 0) bus.notice('info', names[0] ?? 'check', clip(sorted.join(' '), 600));
  if (failure.isForgiven) return known.outcomes.set(key, forgiven(command, failure, state.task));

  // A waiver for the project says that the check was failing already. What wogi has seen to be new is not that.
  if (waiver === 'task' || (waiver && !failure.isSeenToBeNew)) return { ...waived(command, waiver), excerpt: output };
  return {
    state: 'failed',
    command,
    failures: failure.fresh,
    detail: [`\`${command}\` failed.`, ...sorted, output].join('\n'),
  };
}

const waived = (command: string, waiver: 'task' | 'project'): CheckOutcome => ({
  state: 'warning',
  detail:
    waiver === 'task'
      ? `"${command}" fails; a person waived it for this task`
      : `"${command}" fails; a person accepted that it failed before, and wogi cannot tell whether more fails now`,
});

function forgiven(command: string, failure: Failure, task: Task): CheckOutcome {
  const { inherited, flaky, isFlaky } = failure;
  const unmended = failuresToMend(task, inherited);
  const detail = [
    inherited.length > 0 &&
      `${count(inherited.length, 'failure')} inherited, and none new: ${list(inherited, MOST_NAMES)}`,
    isFlaky && `flaky, passed on a second try: ${flaky.length > 0 ? list(flaky, MOST_NAMES) : command}`,
  ];
  return {
    state: 'warning',
    detail: detail.filter(Boolean).join('; '),
    passed: [command],
    tolerated: { command, inherited, flaky: isFlaky && flaky.length === 0 ? [command] : flaky },
    ...(unmended.length > 0 && {
      unverified: [`The request is to mend ${list(unmended, 3)}, which still fails`],
      advice: '\nThe request is to make that pass.',
    }),
  };
}

function describe({ fresh, inherited, flaky, onOldCode }: Failure): string[] {
  return [
    onOldCode,
    fresh.length > 0 && `New: ${list(fresh, MOST_NAMES)}.`,
    inherited.length > 0 && `Inherited, and no concern of this task: ${list(inherited, MOST_NAMES)}.`,
    flaky.length > 0 && `Flaky, passed on a second try: ${list(flaky, MOST_NAMES)}.`,
  ].flatMap((line) => line || []);
}
