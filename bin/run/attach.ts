import { describeSummary } from '../../state/autonomy/summary.js';
import type { Consent } from '../../state/config/consents.js';
import { printable } from '../../state/text/printable.js';
import { retryUnderPolicy } from '../../supervisor/claude/launch/launch.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import type { Client } from '../../supervisor/protocol/client.js';
import { InteractiveServer } from '../../supervisor/server/runners/interactive.js';
import { App } from '../../tui/app.js';
import { paneEnvironment } from '../../tui/host/capabilities.js';
import type { Host } from '../../tui/host/host.js';
import { leaveScreen, PLAIN_MODES } from '../../tui/host/modes.js';
import { Bindings } from '../../tui/input/key-table.js';
import { emergencyReset } from '../../tui/views/view.js';
import { type Started, startInteractive } from './interactive.js';

export interface AttachOptions {
  accept: readonly Consent[];
  /** Lets a caller follow the session, as the demo does. */
  onStart?(client: Client, host: Host): void;
  /** Left in the terminal instead of the conversation and how to resume it. */
  exitText?: string;
}

/** Puts a started claude on the screen. A broken config is found only now, while claude still waits for its first hook. */
export async function attach(started: Started, options: AttachOptions): Promise<number> {
  try {
    return await runInTerminal(started, options);
  } catch (error) {
    started.child.signalGroup('SIGKILL');
    if (started.isOnScreen) process.stdout.write(leaveScreen(PLAIN_MODES));
    throw error;
  }
}

/** Joins the supervisor, as a server, and the TUI, as its client. Returns claude's exit code. */
async function runInTerminal(
  { launch, child, host, size, isPlain, isOnScreen }: Started,
  options: AttachOptions,
): Promise<number> {
  const { project, env } = launch;
  const settings = await loadSettings(project);
  const bindings = isPlain ? undefined : new Bindings(settings.user.keys, project.userConfig);

  const server = await InteractiveServer.create(launch, child, settings, {
    size,
    isPlain,
    accept: options.accept,
    environment: isPlain ? (given) => given : paneEnvironment,
    reset: { output: emergencyReset(isPlain, env), modes: host.savedModes, onShared: () => host.stopBlocking() },
  });
  const app = new App(server, host, { env, bindings, isOnScreen });

  const onCrash = (): void => {
    app.closeNow();
    server.abort();
  };
  process.once('uncaughtExceptionMonitor', onCrash);
  host.onGone(() => server.end('SIGHUP'));
  for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const)
    process.on(signal, () => server.end(signal === 'SIGHUP' ? signal : 'SIGTERM'));

  await app.open();
  options.onStart?.(server, host);
  const exitCode = await server.run();
  await app.close(options.exitText);
  process.off('uncaughtExceptionMonitor', onCrash);

  const refusal = await server.stop(exitCode);
  const { state } = server.snapshot();
  const retry = await retryUnderPolicy(launch, exitCode, state);
  if (retry) return attach(await startInteractive(retry, isPlain), options);

  const { lastRun: last } = state;
  const notes = [
    ...(last ? describeSummary(last.summary) : []),
    ...(refusal ? [`wogi: claude is not started again: ${refusal}.`] : []),
  ];
  if (notes.length > 0) process.stdout.write(`\n${printable(notes.join('\n'))}\n`);
  return exitCode;
}
