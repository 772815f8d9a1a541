import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { parse } from 'jsonc-parser';
import { isSwitchedOn } from '../../state/config/claude-settings.js';
import { UserError } from '../../state/errors.js';
import { field } from '../../state/files/fields.js';
import { readText } from '../../state/files/read.js';
import type { Project } from '../../state/project/project.js';
import type { Size } from '../../state/screen/size.js';
import { hasFlag } from '../../supervisor/claude/cli/arguments.js';
import { commandOf, type Launch, type LaunchRequest, prepareLaunch } from '../../supervisor/claude/launch/launch.js';
import type { ClaudeCommand } from '../../supervisor/claude/launch/transport.js';
import { PtyChild } from '../../supervisor/claude/terminal/pty.js';
import { colourDepth, paneEnvironment } from '../../tui/host/capabilities.js';
import { Host } from '../../tui/host/host.js';
import { layOut, SMALLEST } from '../../tui/host/layout.js';
import { showFirstFrame } from './first-frame.js';

export interface Started {
  launch: Launch;
  child: PtyChild;
  host: Host;
  size: Size;
  isPlain: boolean;
  /** Whether claude's first frame is up, on the alternate screen. */
  isOnScreen: boolean;
}

/** Starts claude as early as it can be started. The rest of wogi loads after this. */
export async function startInteractive(request: LaunchRequest, wantsPlain: boolean): Promise<Started> {
  const { env, args } = request;
  const window = requireTerminal();
  const launch = await prepareLaunch(request);
  const isPlain =
    wantsPlain ||
    prefersPlain(launch.project) ||
    env.TERM === 'dumb' ||
    hasFlag(args, '--ax-screen-reader') ||
    isSwitchedOn(env.CLAUDE_AX_SCREEN_READER);
  if (!isPlain && (window.cols < SMALLEST.cols || window.rows < SMALLEST.rows)) {
    throw new UserError(
      `The window is too small: ${window.cols}×${window.rows}.\nMake it at least ${SMALLEST.cols}×${SMALLEST.rows}, or use --plain.`,
    );
  }
  const size = isPlain ? window : layOut(window, true).pane;
  const command = commandOf(launch);
  const [file, argv] = isatty(0) ? [command.file, command.argv] : withPipedInput(command, launch);
  const child = new PtyChild(
    file,
    argv,
    request.cwd,
    isPlain ? launch.childEnv : paneEnvironment(launch.childEnv),
    size,
  );
  const canShowFrame = !isPlain && ['256', 'true'].includes(colourDepth(env));
  const [host, isOnScreen] = await Promise.all([Host.open(), canShowFrame && showFirstFrame(child)]);
  return { launch, child, host, size, isPlain, isOnScreen };
}

export function requireTerminal(): Size {
  if (!isatty(1))
    throw new UserError(
      'There is no terminal to run in.\nFor scripts and pipes, use wogi -p "your prompt", or wogi --headless.',
    );
  return { cols: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
}

/** As in `git diff | wogi "review this"`: claude reads the text from its input, and its keys from its terminal. */
function withPipedInput({ file, argv }: ClaudeCommand, { runDir }: Launch): [file: string, argv: string[]] {
  const input = join(runDir, 'input');
  writeFileSync(input, readFileSync(0), { mode: 0o600 });
  return ['/bin/sh', ['-c', 'input=$1; shift; exec "$@" <"$input"', 'sh', input, file, ...argv]];
}

/** The one key of the user's config that is needed before claude starts, and so before the schemas are loaded. */
function prefersPlain({ userConfig }: Project): boolean {
  const text = readText(userConfig);
  return text !== undefined && field(parse(text), 'plain') === true;
}
