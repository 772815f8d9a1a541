import { spawn } from 'node:child_process';
import { attempt } from '../../state/errors.js';
import type { Environment } from '../../state/project/project.js';
import { printable } from '../../state/text/printable.js';
import { maskSecrets } from '../../state/text/secrets.js';

const [HEAD, TAIL] = [1000, 3000];

/** Runs a check in a process group of its own, so that nothing of it outlives its time limit, or wogi. */
export function runShellCommand(
  command: string,
  cwd: string,
  env: Environment,
  seconds: number,
  signal: AbortSignal,
): Promise<{ passed: boolean; output: string }> {
  const child = spawn('/bin/sh', ['-c', command], {
    cwd,
    env: { ...env, CI: 'true', NO_COLOR: '1' },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  let ending = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      if (output.length > HEAD + TAIL + 100) output = `${output.slice(0, HEAD)}\n[…]\n${output.slice(-TAIL)}`;
    });
  }
  const kill = (): void => void (child.pid && attempt(() => process.kill(-Number(child.pid), 'SIGKILL')));
  const timer = setTimeout(() => {
    ending = `\nwogi ended it after ${seconds} s; "checkTimeoutSeconds" in the config sets that limit.`;
    kill();
  }, seconds * 1000);
  signal.addEventListener('abort', kill);
  process.on('exit', kill);
  return new Promise((resolve) => {
    const finish = (code: number | null): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', kill);
      process.off('exit', kill);
      resolve({ passed: code === 0, output: maskSecrets(printable(output)).trim() + ending });
    };
    child.on('error', (error) => {
      output = error.message;
      finish(null);
    });
    // What it left running would hold the pipes open. A daemon that has left the group is not waited for.
    child.on('close', finish).on('exit', (code) => {
      kill();
      setTimeout(finish, 1000, code).unref();
    });
  });
}

export type RunCommand = typeof runShellCommand;

/** What it takes to run a project's commands. */
export interface CommandRunner {
  env: Environment;
  signal: AbortSignal;
  runCommand: RunCommand;
}
