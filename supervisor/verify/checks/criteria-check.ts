import { join } from 'node:path';
import { list } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import type { CheckDeps, CheckResult, Evidence } from './evidence.js';
import { describeOutput } from './kept-output.js';
import type { CheckOutcome } from './outcome.js';

/** The files that the spec promises exist, and each criterion's command passes. No failure here is ever inherited. */
export async function checkCriteria(
  evidence: Evidence,
  deps: CheckDeps,
  others: readonly CheckResult[],
): Promise<CheckOutcome | undefined> {
  const { project, prover } = deps;
  const { spec, progress } = evidence.state;
  const absent = spec.files.filter(
    (path) => !/[*?{]/.test(path) && !realDisk.kind(join(project.root, path)) && !progress.changed[path],
  );
  if (absent.length > 0)
    return { state: 'missing', detail: `The spec promises ${list(absent)}. Create that, or correct the spec.` };
  if (spec.criteria.length === 0) return undefined;

  const commands = prover.commandsOf(spec.criteria);
  const refusal = await requirePasses(commands, evidence, deps);
  if (refusal) return refusal;

  // The evaluator's word counts only for a test that wogi has seen fail and then pass.
  const isProved = others.some(({ facts }) => facts && facts.shownBy.length > 0);
  const isShownByTest = (index: number): boolean =>
    isProved &&
    (evidence.verdict?.grades ?? []).some(
      ({ criterion, grade, shownBy }) => criterion === index + 1 && grade === 'pass' && Boolean(shownBy?.trim()),
    );
  const unverified = spec.criteria.flatMap((criterion, index) =>
    prover.commandOf(criterion) || isShownByTest(index) ? [] : criterion.text,
  );
  return unverified.length > 0
    ? { state: 'warning', detail: `no command proves: ${list(unverified)}`, passed: commands, unverified }
    : { state: 'passed', passed: commands };
}

async function requirePasses(
  commands: string[],
  { state, signal }: Evidence,
  { project, prover }: CheckDeps,
): Promise<CheckOutcome | undefined> {
  const code = await prover.codeHash();
  const left: string[] = [];
  const failures: string[] = [];

  for (const command of commands.filter((each) => !prover.hasPassed(each, code))) {
    const runnable = prover.runnable(command, code);
    if (!runnable || (runnable.isAgents && prover.failedForAgent(command, code))) {
      left.push(command);
      continue;
    }
    const { passed, output } = await prover.run(command, runnable, state, signal);
    if (!passed) failures.push(`\`${runnable.command}\` failed:\n${await describeOutput(project, output)}`);
  }

  if (failures.length > 0) return { state: 'failed', detail: failures.join('\n') };
  return left.length > 0 ? prover.leaveToAgent(left, code) : undefined;
}
