import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { isSwitchedOn } from '../../state/config/claude-settings.js';
import { UserError } from '../../state/errors.js';
import { hasFlag } from '../../supervisor/claude/arguments.js';
import { type Launch, type LaunchRequest, prepareLaunch } from '../../supervisor/claude/launch.js';
import { PtyChild, type Size } from '../../supervisor/claude/pty.js';
import { paneEnvironment } from '../../tui/host/identity.js';
import { layOut, SMALLEST } from '../../tui/host/layout.js';
import { Bindings } from '../../tui/input/key-table.js';
import type { TerminalOptions } from '../../tui/run.js';

export type InteractiveOptions = Pick<TerminalOptions, 'accept' | 'onStart' | 'lastWords'> & { isPlain: boolean };

/** Starts claude as early as it can be started, and loads the rest of wogi while claude loads itself. */
export async function runInteractive(request: LaunchRequest, options: InteractiveOptions): Promise<number> {
  const { env, args } = request;
  const window = requireTerminal();
  const launch = await prepareLaunch(request);
  const { user } = launch.settings;
  const isPlain =
    options.isPlain ||
    user.plain ||
    env.TERM === 'dumb' ||
    hasFlag(args, '--ax-screen-reader') ||
    isSwitchedOn(env.CLAUDE_AX_SCREEN_READER);
  if (!isPlain && (window.cols < SMALLEST.cols || window.rows < SMALLEST.rows)) {
    throw new UserError(
      `The window is too small: ${window.cols}×${window.rows}.\nMake it at least ${SMALLEST.cols}×${SMALLEST.rows}, or use --plain.`,
    );
  }
  const bindings = isPlain ? undefined : new Bindings(user.keys, launch.project.userConfig);
  const size = isPlain ? window : layOut(window, true).pane;
  const [file, argv] = isatty(0) ? [launch.claude, launch.argv] : withPipedInput(launch);
  const child = new PtyChild(
    file,
    argv,
    request.cwd,
    isPlain ? launch.childEnv : paneEnvironment(launch.childEnv),
    size,
  );
  const { runInTerminal } = await import('../../tui/run.js');
  return runInTerminal(launch, child, { ...options, size, bindings });
}

export function requireTerminal(): Size {
  if (!isatty(1))
    throw new UserError('There is no terminal to run in.\nFor scripts and pipes, use wogi -p "your prompt".');
  return { cols: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
}

/** As in `git diff | wogi "review this"`: claude reads the text from its input, and its keys from its terminal. */
function withPipedInput({ claude, argv, runDir }: Launch): [file: string, argv: string[]] {
  const input = join(runDir, 'input');
  writeFileSync(input, readFileSync(0), { mode: 0o600 });
  return ['/bin/sh', ['-c', 'input=$1; shift; exec "$@" <"$input"', 'sh', input, claude, ...argv]];
}
