import { messageOf, UserError } from '../state/errors.js';
import { printable } from '../state/text/printable.js';
import { COMMANDS } from './commands/table.js';
import { runClaude } from './run/claude.js';

/** Runs one invocation of `wogi`, and ends the process with its exit code. */
export async function main(args: string[], packageRoot: string): Promise<never> {
  process.on('uncaughtException', (error) => process.exit(report(error)));
  // A reader that has had enough, such as `head`, is no fault.
  process.stdout.on('error', () => {});
  const [name = '', ...rest] = args;
  const command = COMMANDS.get(name);
  const exitCode = await (command
    ? import('./commands/run.js').then(({ runCommand }) => runCommand(name, command, rest, packageRoot))
    : runClaude(args)
  ).catch(report);
  if (process.stdout.writableLength > 0 && !process.stdout.isTTY)
    await new Promise((resolve) => process.stdout.write('', resolve));
  return process.exit(exitCode);
}

function report(error: unknown): number {
  const advice =
    error instanceof UserError
      ? ''
      : '\nThis was not expected. "wogi doctor" may find the cause; WOGI_DEBUG=1 shows where it happened.';
  const message = process.env.WOGI_DEBUG && error instanceof Error ? error.stack : messageOf(error) + advice;
  process.stderr.write(`wogi: ${printable(message ?? '')}\n`);
  return error instanceof UserError ? error.exitCode : 1;
}
