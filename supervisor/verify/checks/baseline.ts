import { beyond } from '../../../state/text/multiset.js';
import { list } from '../../../state/text/phrases.js';
import { replacesPackages } from '../change/dependencies.js';
import { movesIn } from '../change/moves.js';
import type { Run, Runnable } from '../commands/run.js';
import { isSplit } from '../commands/run.js';
import { builtSince } from '../copy/builds.js';
import { NotRun } from '../copy/extra-runs.js';
import type { Overrides } from '../copy/scratch-copy.js';
import { AS_CHANGED, originalCode } from '../copy/versions.js';
import type { CheckDeps, Evidence } from './evidence.js';
import type { Baseline } from './known-results.js';

export interface FailedCheck {
  command: string;
  runnable: Runnable;
  run: Run;
}

/** How a check ends on the code that the task began with. Throws `NotRun` where a copy cannot show that. */
export async function baselineOf(check: FailedCheck, evidence: Evidence, deps: CheckDeps): Promise<Baseline> {
  const { command, runnable, run } = check;
  const { tasks, known } = deps;
  const { state, diff, extra } = evidence;
  const { id, progress } = state;
  if (progress.passedAtStart.includes(command)) return { passed: true, failures: [] };
  if (diff.length === 0) throw new NotRun('it has seen no change that it could take back');

  const key = [id, state.task.stored.startedAt, progress.base, runnable.command];
  let baseline = known.baselines.get(key);
  if (!baseline) {
    extra.requireTime(run.ms);
    const old = await runOnOriginal(check, evidence, deps);
    await requireFaithfulCopy(check, old, evidence);
    baseline = { passed: old.passed, failures: old.failures };

    // A failure with no names may be mended by an install, which changes no code.
    if (old.passed || isSplit(old)) known.baselines.set(key, baseline);
    if (old.passed) await tasks.apply({ type: 'append', id, to: 'passedAtStart', values: [command] });
  }

  const moves = [...movesIn(diff)];
  const renamed = (name: string): string =>
    moves.reduce((text, [path, old]) => text.replaceAll(old.path, () => path), name);
  return { ...baseline, failures: baseline.failures.map(renamed) };
}

/** A build that has the task's change in it is made again from the old source. */
async function runOnOriginal(
  { command, runnable }: FailedCheck,
  { state, extra }: Evidence,
  deps: CheckDeps,
): Promise<Run> {
  const { project, config, checkpointer, prover } = deps;
  const { test, build } = config.settings.scripts;
  const startedAt = Date.parse(String(state.task.stored.startedAt));
  const builds = command === test ? await builtSince(project.root, prover.files(), startedAt) : [];

  let files: Overrides | undefined;
  const original = (): Overrides => {
    files ??= new Map([
      ...originalCode(state.progress, checkpointer.history.shadow),
      ...builds.map((name) => [name, undefined] as const),
    ]);
    return files;
  };
  const builder = build && builds.length > 0 ? prover.runnable(build, await prover.codeHash()) : undefined;
  if (builder) await extra.inCopy(builder, original);

  const old = await extra.inCopy(runnable, original);
  const unbuilt = builds.filter((name) => !extra.copyHas(name));
  if (!old.passed && unbuilt.length > 0)
    throw new NotRun(`${list(unbuilt)} has been built since, and no "build" script that wogi may run makes it`);
  return old;
}

/** A test that fails in the copy for another reason than the old code would pass for inherited. */
async function requireFaithfulCopy(
  { runnable, run }: FailedCheck,
  old: Run,
  { state, diff, extra }: Evidence,
): Promise<void> {
  if (!run.failures.some((name) => old.failures.includes(name))) return;
  if (state.progress.hasMovedTree)
    throw new NotRun('git has changed files during the task, and wogi cannot take those back');
  if (replacesPackages(diff))
    throw new NotRun('the task has changed the installed packages, and a copy has only the new ones');
  if (beyond(old.failures, run.failures).length === 0) return;

  const control = await extra.inCopy(runnable, () => AS_CHANGED);
  if (beyond(control.failures, run.failures).length > 0)
    throw new NotRun('more fails in a scratch copy than in the project, so a copy shows nothing');
}
