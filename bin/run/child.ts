import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { UserError } from '../../state/errors.js';
import type { Environment } from '../../state/project/project.js';

/** Starts claude on wogi's own streams, and passes signals on to it. `exited` gives its exit code, as a shell would. */
export function startChild(
  file: string,
  args: string[],
  env: Environment,
  stdin: 'inherit' | 'pipe',
): { child: ChildProcess; exited: Promise<number> } {
  const child = spawn(file, args, { env, stdio: [stdin, 'inherit', 'inherit'] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const)
    process.on(signal, () => child.kill(signal));
  const exited = new Promise<number>((resolve, reject) => {
    child.on('error', (error) => reject(new UserError(`${file} could not be started: ${error.message}`, 1)));
    child.on('exit', (code, signal) => resolve(signal ? 128 + constants.signals[signal] : (code ?? 1)));
  });
  return { child, exited };
}
