import type { Environment } from '../../../state/project/project.js';
import type { Clock } from '../../platform/clock.js';
import type { CommandResult, RunCommand } from '../../platform/run-command.js';
import type { Report } from '../output/report.js';
import { readReport } from '../output/report.js';

/** A command that wogi may run, because the person has consented to it or claude's permissions have allowed it. */
export interface Runnable {
  command: string;
  cwd: string;
  env: Environment;
  /** Claude's permissions allowed it, and so no other form of it. */
  isAgents: boolean;
}

export interface Run extends CommandResult, Report {
  ms: number;
}

const NO_FAILURES: Report = { failures: [], ranTests: true, isPartial: false, failedToLoad: false };

export async function execute(
  { runCommand, clock }: { runCommand: RunCommand; clock: Clock },
  { command, cwd, env, isAgents }: Runnable,
  seconds: number,
  signal: AbortSignal,
): Promise<Run> {
  const [startedAt, since] = [Date.now(), clock.elapsed()];
  const result = await runCommand(command, cwd, { env, seconds, signal, isAgents });
  const ms = clock.elapsed() - since;

  const report = result.passed
    ? NO_FAILURES
    : await readReport({ output: result.output, folder: cwd, startedAt, command });
  return { ...result, ...report, isPartial: report.isPartial || result.isTimedOut === true, ms };
}

/** Whether a run failed for its named failures, and for nothing else. */
export const isSplit = ({ failures, isPartial }: Run): boolean => failures.length > 0 && !isPartial;
