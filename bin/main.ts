import { isSystemFault, isUserError, messageOf } from '../state/errors.js';
import { printable } from '../state/text/printable.js';
import type { LoadLazy } from './lazy.js';
import { runClaude } from './run-claude.js';
import { isCommand } from './usage/command-table.js';

/** Runs one invocation of `wogi`, and ends the process with its exit code. */
export async function main(args: string[], packageRoot: string, loadLazy: LoadLazy): Promise<never> {
  process.on('uncaughtException', (error) => process.exit(report(error)));
  // A write beyond the limit on file size then fails with an error, as on a full disk, and does not end wogi.
  process.on('SIGXFSZ', () => {});
  // A reader that has had enough, such as `head`, is no fault.
  process.stdout.on('error', () => {});
  const [name = '', ...rest] = args;
  const exitCode = await (isCommand(name)
    ? loadLazy().runCommand(name, rest, packageRoot)
    : runClaude(args, loadLazy)
  ).catch(report);
  if (process.stdout.writableLength > 0 && !process.stdout.isTTY)
    await new Promise((resolve) => process.stdout.write('', resolve));
  return process.exit(exitCode);
}

function report(error: unknown): number {
  const advice =
    isUserError(error) || isSystemFault(error)
      ? ''
      : '\nThis was not expected. "wogi doctor" may find the cause; WOGI_DEBUG=1 shows where it happened.';
  const message = process.env.WOGI_DEBUG && error instanceof Error ? error.stack : messageOf(error) + advice;
  process.stderr.write(`wogi: ${printable(message ?? '')}\n`);
  return isUserError(error) ? error.exitCode : 1;
}
