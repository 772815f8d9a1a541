import type { LaunchRequest } from '../supervisor/claude/launch/launch.js';
import type { AttachOptions } from './run/attach.js';
import type { Started } from './run/interactive.js';
import type { CommandName } from './usage/command-table.js';

/** The entry of the second bundle: all that claude's start does not wait for. Each part is set up when first used. */
export const lazy = {
  runCommand: async (name: CommandName, args: string[], packageRoot: string): Promise<number> =>
    (await import('./run-command.js')).runCommand(name, args, packageRoot),
  runPrint: async (request: LaunchRequest): Promise<number> => (await import('./run/print.js')).runPrint(request),
  runHeadless: async (request: LaunchRequest, asJson: boolean): Promise<number> =>
    (await import('./run/headless.js')).runHeadless(request, asJson),
  attach: async (started: Started, options: AttachOptions): Promise<number> =>
    (await import('./run/attach.js')).attach(started, options),
  stopSession: async (claude: string, id: string, stop: () => Promise<number>): Promise<number> =>
    (await import('./run/stop-session.js')).stopSession(claude, id, stop),
  warmUp: async (): Promise<void> => (await import('./warm-up.js')).warmUp(),
};

export type LoadLazy = () => typeof lazy;
