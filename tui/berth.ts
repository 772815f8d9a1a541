import { commandOf } from '../supervisor/claude/launch/launch.js';
import { PtyChild } from '../supervisor/claude/terminal/pty.js';
import { killStrays } from '../supervisor/platform/processes.js';
import type { WorkerLauncher } from '../supervisor/server/local-worker.js';
import { paneEnvironment } from './host/identity.js';
import { Station, type StationSetup } from './station.js';
import type { Stage } from './views/view.js';

const WORKER_SCROLLBACK = 2000;

/** Each worker has a pane of its own, which a key brings into view. */
export function paneBerth(stage: Stage & { stations: Station[] }, setup: StationSetup): WorkerLauncher {
  const open: WorkerLauncher['open'] = (launch, settings) => {
    const { file, argv, cwd, env } = commandOf(launch);
    const { cols, rows } = stage.lead.pane.grid.terminal;
    const child = new PtyChild(file, argv, cwd, paneEnvironment(env), { cols, rows });
    // The folder is a checkout of one that the person has trusted, or is inside one.
    const around: StationSetup = {
      ...setup,
      scrollback: WORKER_SCROLLBACK,
      accept: [...setup.accept, 'trust'],
    };
    const station = new Station(launch, child, settings, { cols, rows }, around);
    const { supervisor } = station;
    supervisor.session.once('run-ended', () => station.end('SIGTERM'));
    const run = async (): Promise<void> => {
      stage.stations.push(station);
      const exitCode = await station
        .run(() => supervisor.autopilot.resume('the scheduler'))
        .finally(() => {
          stage.stations.splice(stage.stations.indexOf(station), 1);
          if (stage.shown === station) stage.show(stage.lead);
          station.child.terminate();
          station.standDown();
          killStrays(supervisor.session.id);
        });
      await supervisor.stop(exitCode);
    };
    return { supervisor, run, stop: () => station.end('SIGTERM') };
  };
  return { face: 'interactive', open };
}
