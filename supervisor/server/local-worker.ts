import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Settings } from '../../gates/facts/settings.js';
import type { Ending } from '../../state/autonomy/summary.js';
import { attempt, messageOf } from '../../state/errors.js';
import { locateProject } from '../../state/project/locate.js';
import { activityOf } from '../../state/session/session-state.js';
import { readLedger } from '../../state/tasks/ledger.js';
import type { Argument } from '../claude/launch/arguments.js';
import { type Launch, prepareLaunch } from '../claude/launch/launch.js';
import { carriedArguments } from '../claude/restart/command.js';
import { loadSettings } from '../platform/load-settings.js';
import { TRANSIENT } from '../platform/session.js';
import type { Order, StartWorker } from '../protocol/worker.js';
import { packHomeward, unpackOutward } from '../tasks/bundle.js';
import type { Supervisor } from './supervisor.js';

/** How a face runs a worker's claude: on a stream, or in a pane. */
export interface WorkerLauncher {
  face: Launch['face'];
  /** What that face adds to claude's arguments. */
  args?: Argument[];
  open(launch: Launch, settings: Settings): { supervisor: Supervisor; run(): Promise<unknown>; stop(): void };
}

const HEARTBEAT_MS = 1000;
const PATH_FLAGS = /^--(settings|mcp-config|add-dir|plugin-dir|(append-)?system-prompt-file)$/;

/** Workers in this process. Each has a supervisor, a claude and a state folder of its own. */
export function localWorkers(
  lead: Launch,
  permissionMode: () => string | undefined,
  berth: WorkerLauncher,
): StartWorker {
  return ({ folder, baggage, ...post }, report) => {
    let seat: ReturnType<WorkerLauncher['open']> | undefined;
    let last: Order = 'resume';
    const obey = (order: Order): void => {
      last = last === 'stop' ? last : order;
      if (last === 'stop') seat?.stop();
      else if (seat?.supervisor.autopilot.run)
        attempt(() => seat?.supervisor.autopilot[order === 'pause' ? 'pause' : 'resume']('the scheduler'));
    };

    async function work(): Promise<void> {
      const project = locateProject(folder, lead.env);
      if (baggage) unpackOutward(project, post.taskId, baggage);
      const args = [
        ...carriedArguments(lead.args, { permissionMode: permissionMode() }).map((argument) =>
          anchored(argument, lead.cwd),
        ),
        ...(berth.args ?? []),
      ];
      const env = { ...lead.env, PWD: folder, ...(post.workspace && { WOGI_REPO_NAME: post.workspace.member }) };
      const launch = await prepareLaunch({
        claude: lead.claude,
        args,
        cwd: folder,
        env,
        face: berth.face,
        restarts: lead.restarts,
        post,
      });
      let timer: NodeJS.Timeout | undefined;
      try {
        if (!launch.hasWorkflow)
          throw new Error(launch.gatesOff ?? "WogiFlow's hooks are committed in this repository.");
        const opened = berth.open(launch, await loadSettings(launch.project));
        const { session } = opened.supervisor;
        const alive = (): void => {
          const { meter, state } = session;
          const doing = activityOf(state).state;
          const shown = state.run?.state === 'paused' && doing !== 'waiting' ? 'paused' : doing;
          report({
            type: 'alive',
            session: session.id,
            phase: state.position.phase,
            state: shown,
            costUsd: meter.costUsd,
            turns: meter.turns,
          });
        };
        session.subscribe((event) => {
          if (!TRANSIENT.has(event.type)) report({ type: 'event', event });
          if (event.type === 'run-started') setImmediate(obey, last);
          if (event.type === 'task-completed') {
            const { type: _type, at: _at, session: _session, ...completion } = event;
            const commands = Object.entries(readLedger(project).passes).flatMap(([command, hash]) =>
              hash === event.proof.code ? command : [],
            );
            report({ type: 'finished', completion, commands, baggage: packHomeward(project, post.taskId) });
          }
          alive();
        });
        timer = setInterval(alive, HEARTBEAT_MS);
        seat = opened;
        await opened.run();
        alive();
        const {
          endReason = 'user-interrupt',
          detail = 'The worker was ended.',
          exitCode = 130,
          skippedTasks = [],
        } = session.state.lastRun?.summary ?? {};
        const skip = skippedTasks.find(({ taskId }) => taskId === post.taskId);
        report({
          type: 'ended',
          ending: { endReason, detail, exitCode },
          skip,
          baggage: skip && packHomeward(project, post.taskId),
        });
      } finally {
        clearInterval(timer);
        launch.dispose();
      }
    }

    work().catch((error) => {
      const ending: Ending = { endReason: 'fatal-error', detail: messageOf(error), exitCode: 1 };
      report({ type: 'ended', ending });
    });
    return obey;
  };
}

/** A path that the person gave is from their folder, not from the worker's. */
function anchored(argument: Argument, cwd: string): Argument {
  if (!argument.flag || !PATH_FLAGS.test(argument.flag)) return argument;
  const values = argument.values.map((value) => (existsSync(resolve(cwd, value)) ? resolve(cwd, value) : value));
  return { ...argument, values, words: [argument.flag, ...values] };
}
