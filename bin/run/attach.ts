import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { leaveScreen, PLAIN_MODES } from '../../tui/host/modes.js';
import { Bindings } from '../../tui/input/key-table.js';
import { runInTerminal, type TerminalOptions } from '../../tui/run.js';
import type { Started } from './interactive.js';

export type AttachOptions = Pick<TerminalOptions, 'accept' | 'onStart' | 'lastWords'>;

/** Puts a started claude on the screen. A broken config is found only now, while claude still waits for its first hook. */
export async function attach(
  { launch, child, size, isPlain, isOnScreen }: Started,
  options: AttachOptions,
): Promise<number> {
  try {
    const settings = await loadSettings(launch.project);
    const bindings = isPlain ? undefined : new Bindings(settings.user.keys, launch.project.userConfig);
    return await runInTerminal(launch, child, { ...options, size, settings, bindings, isOnScreen });
  } catch (error) {
    child.signalGroup('SIGKILL');
    if (isOnScreen) process.stdout.write(leaveScreen(PLAIN_MODES));
    throw error;
  }
}
