import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { attempt } from '../../state/errors.js';
import type { Environment } from '../../state/project/project.js';
import { printable } from '../../state/text/printable.js';
import { maskSecrets } from '../../state/text/secrets.js';
import { mapInSlices } from './slices.js';

/** Of longer output, this much of its start and of its end is kept. */
const KEPT_CHARACTERS = 8_000_000;
const PIECE = /[\s\S]{1,100000}[^\n]{0,10000}\n?/g;

export interface CommandOptions {
  env: Environment;
  seconds: number;
  signal: AbortSignal;
  /** The agent has run it, so it gets the shell and the variables that it had then. */
  isAgents?: boolean;
}

export interface CommandResult {
  passed: boolean;
  /** Printable, with its secrets masked. */
  output: string;
  isTimedOut?: boolean;
}

/** Runs a check in a process group of its own, so that nothing of it outlives its time limit, or wogi. */
export async function runShellCommand(command: string, cwd: string, options: CommandOptions): Promise<CommandResult> {
  const { output, ...ending } = await spawnShell(command, cwd, options);
  const pieces = await mapInSlices(output.match(PIECE) ?? [], (piece) => maskSecrets(printable(piece)));
  const limit = `\nwogi ended it after ${Math.ceil(options.seconds)} s; "checkTimeoutSeconds" in the config sets that limit.`;
  return { ...ending, output: pieces.join('').trim() + (ending.isTimedOut ? limit : '') };
}

function spawnShell(
  command: string,
  cwd: string,
  { env, seconds, signal, isAgents }: CommandOptions,
): Promise<CommandResult> {
  const shell = isAgents ? agentsShell(env) : '/bin/sh';
  // One pipe for both streams keeps their lines in order.
  const child = spawn(shell, ['-c', `exec 2>&1\n${command}`], {
    cwd,
    env: isAgents ? env : { ...env, CI: 'true', NO_COLOR: '1' },
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });

  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    output += text;
    if (output.length > 3 * KEPT_CHARACTERS)
      output = `${output.slice(0, KEPT_CHARACTERS)}\n[…]\n${output.slice(-KEPT_CHARACTERS)}`;
  });

  let isTimedOut = false;
  const kill = (): void => void (child.pid && attempt(() => process.kill(-Number(child.pid), 'SIGKILL')));
  const timer = setTimeout(() => {
    isTimedOut = true;
    kill();
  }, seconds * 1000);
  signal.addEventListener('abort', kill);
  process.on('exit', kill);
  if (signal.aborted) kill();

  return new Promise((resolve) => {
    const finish = (code: number | null): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', kill);
      process.off('exit', kill);
      resolve({ passed: code === 0, output, isTimedOut });
    };
    child.on('error', (error) => {
      output = error.message;
      finish(null);
    });
    // What it left running would hold the pipe open. A daemon that has left the group is not waited for.
    child.on('close', finish).on('exit', (code) => {
      kill();
      setTimeout(finish, 1000, code).unref();
    });
  });
}

/** Claude uses the person's shell if that is bash or zsh. On macOS it is zsh, and `/bin/bash` is too old to stand in. */
function agentsShell({ CLAUDE_CODE_SHELL, SHELL }: Environment): string {
  const isUsable = (shell = ''): boolean => /\/(bash|zsh)$/.test(shell) && existsSync(shell);
  return [CLAUDE_CODE_SHELL, SHELL, '/bin/bash'].find(isUsable) ?? '/bin/sh';
}

export type RunCommand = typeof runShellCommand;

/** What it takes to run a project's commands. */
export interface CommandRunner {
  env: Environment;
  signal: AbortSignal;
  runCommand: RunCommand;
}
