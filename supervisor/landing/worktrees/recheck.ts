import type { Tolerated } from '../../../state/tasks/completion.js';
import { beyond } from '../../../state/text/multiset.js';
import { list } from '../../../state/text/phrases.js';
import type { Clock } from '../../platform/clock.js';
import type { CommandRunner } from '../../platform/run-command.js';
import { consentedCommands, type LaunchSettings } from '../../verify/checks/consent.js';
import { describeOutput } from '../../verify/checks/kept-output.js';
import { execute, isSplit } from '../../verify/commands/run.js';
import { thorough } from '../../verify/commands/runners.js';
import type { Source } from './worktree.js';

export interface RecheckDeps extends CommandRunner {
  clock: Clock;
  launch: LaunchSettings;
}

export interface Recheck {
  commands: readonly string[];
  folder: string;
  tolerated: readonly Tolerated[];
}

/** Goes on from a sentence that says what has changed. `isFault` is false where nothing has failed. */
export type RecheckRefusal = { words: string; isFault: boolean };

/**
 * Runs a task's commands again, on code that they have not seen. Claude's permissions allowed the agent's own commands
 * for the code as it was, so those go back to the agent.
 */
export async function runAgain(
  deps: RecheckDeps,
  { project, settings }: Source,
  { commands, folder, tolerated }: Recheck,
): Promise<RecheckRefusal | undefined> {
  const consented = consentedCommands(project, deps.launch);
  const allowed = commands.filter((command) => consented.includes(command));

  for (const command of allowed) {
    const { inherited = [], flaky = [] } = tolerated.find((each) => each.command === command) ?? {};
    const line = (inherited.length > 0 && thorough(command, folder)) || command;
    const runnable = { command: line, cwd: folder, env: deps.env, isAgents: false };
    const run = await execute(deps, runnable, settings.checkTimeoutSeconds, deps.signal);
    deps.signal.throwIfAborted();

    const fresh = beyond(run.failures, [...inherited, ...flaky]);
    if (run.passed || (isSplit(run) && fresh.length === 0)) continue;
    return { words: `\`${command}\` fails:\n${await describeOutput(project, run.output, fresh)}`, isFault: true };
  }

  // The test command with arguments runs a part of what has just passed.
  const { test } = settings.scripts;
  const isCovered = (command: string): boolean =>
    allowed.includes(command) ||
    (test !== undefined &&
      allowed.includes(test) &&
      command.startsWith(`${test} `) &&
      !/[|&;]/.test(command.slice(test.length)));
  const left = commands.filter((command) => !isCovered(command)).map((command) => `\`${command}\``);
  return left.length > 0
    ? { words: `${list(left, 20)} must pass again. Run that, and call task_done.`, isFault: false }
    : undefined;
}
