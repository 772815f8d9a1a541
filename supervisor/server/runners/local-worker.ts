import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Settings } from '../../../gates/facts/settings.js';
import { messageOf } from '../../../state/errors.js';
import { locateProject } from '../../../state/project/locate.js';
import { TRANSIENT } from '../../../state/session/events.js';
import { activityOf } from '../../../state/session/session-state.js';
import type { Argument } from '../../claude/cli/arguments.js';
import type { Meter } from '../../claude/cost/meter.js';
import { withLimitsOf } from '../../claude/launch/inherited-limits.js';
import type { Launch, LaunchRequest } from '../../claude/launch/launch.js';
import { prepareLaunch } from '../../claude/launch/launch.js';
import { carriedArguments } from '../../claude/restart/command.js';
import { useGitFolder } from '../../landing/worktrees/isolation/git-folders.js';
import type { EventBus } from '../../platform/event-bus.js';
import { loadSettings } from '../../platform/load-settings.js';
import type { Job, Order, Report, SendReport, StartWorker } from '../../protocol/worker.js';
import { unpackBundle } from '../../tasks/transfer/bundle.js';
import { collectUpdates } from '../../tasks/transfer/updates.js';
import type { SessionOptions } from '../session/parts.js';
import type { Supervisor } from '../session/supervisor.js';
import { isolateOnceStarted, openToSandbox } from './worker-git.js';

export interface WorkerSession {
  supervisor: Supervisor;
  run(): Promise<unknown>;
  stop(): void;
}

/** How a worker's claude is run: on a stream, or in a terminal. */
export interface WorkerLauncher {
  kind: Launch['kind'];
  /** What that adds to claude's arguments. */
  args?: Argument[];
  open(launch: Launch, settings: Settings, options: SessionOptions): Promise<WorkerSession>;
}

const HEARTBEAT_MS = 1000;
const PATH_FLAGS = /^--(mcp-config|add-dir|plugin-dir(-no-mcp)?|agents|.+-file)$/;

/** Workers in this process. Each has a supervisor, a claude and a state folder of its own. */
export function localWorkers(
  main: Launch,
  permissionMode: () => string | undefined,
  launcher: WorkerLauncher,
): StartWorker {
  return (job, send) => {
    const worker = new LocalWorker(job, send, launcher);
    void worker.work(requestFor(job, main, permissionMode(), launcher));
    return (order) => worker.takeOrder(order);
  };
}

class LocalWorker {
  private session: WorkerSession | undefined;
  private lastOrder: Order = 'resume';
  private reports = 0;

  constructor(
    private readonly job: Job,
    private readonly send: SendReport,
    private readonly launcher: WorkerLauncher,
  ) {}

  takeOrder(order: Order): void {
    if (this.lastOrder !== 'stop') this.lastOrder = order;
    if (this.lastOrder === 'stop') return this.session?.stop();

    const { autopilot, bus } = this.session?.supervisor.parts ?? {};
    if (!autopilot?.run || autopilot.run.isOver) return;
    if (order === 'pause') autopilot.pause('the scheduler');
    else void bus?.tolerateAsync('run', () => autopilot.resume('the scheduler'));
  }

  async work(request: LaunchRequest): Promise<void> {
    const { folder, gitFolder, taskId, bundle } = this.job;
    try {
      const project = locateProject(folder, request.env);
      if (bundle) await unpackBundle(project, taskId, bundle);
      const launch = await prepareLaunch(request);
      const report = await this.runSession(launch).finally(() => {
        launch.dispose();
        useGitFolder(project.workTree, gitFolder);
      });
      this.tell(report);
    } catch (error) {
      this.tell({ type: 'ended', ending: { endReason: 'fatal-error', detail: messageOf(error), exitCode: 1 } });
    }
  }

  private async runSession(launch: Launch): Promise<Report> {
    const { project } = launch;
    const { taskId, gitFolder } = this.job;
    if (!launch.hasWorkflow)
      throw new Error(launch.gatesOff ?? launch.workflowOff ?? "WogiFlow's hooks are committed in this repository.");

    useGitFolder(project.workTree, undefined);
    const session = await this.launcher.open(launch, await loadSettings(project), {
      handOver: (candidate) => this.report({ type: 'finished', candidate, updates: collectUpdates(project, taskId) }),
    });
    const { bus, meter } = session.supervisor.parts;
    isolateOnceStarted(bus, project.workTree, gitFolder);
    const showAlive = (): void => this.tell(aliveReport(bus, meter));
    bus.subscribe((event) => {
      if (!TRANSIENT.has(event.type)) this.tell({ type: 'event', event });
      if (event.type === 'run-started') setImmediate(() => this.takeOrder(this.lastOrder));
      showAlive();
    });

    this.session = session;
    const timer = setInterval(showAlive, HEARTBEAT_MS);
    await session.run().finally(() => clearInterval(timer));
    showAlive();

    const {
      endReason = 'user-interrupt',
      detail = 'The worker was ended.',
      exitCode = 130,
      skippedTasks = [],
    } = bus.state.lastRun?.summary ?? {};
    const skip = skippedTasks.find((each) => each.taskId === taskId);
    return { type: 'ended', ending: { endReason, detail, exitCode }, skip, updates: collectUpdates(project, taskId) };
  }

  private report(report: Report): Promise<void> {
    this.reports += 1;
    return this.send(this.reports, report);
  }

  /** A scheduler that cannot take a report says why, and stops the worker. */
  private tell(report: Report): void {
    this.report(report).catch(() => {});
  }
}

function aliveReport({ id, state }: EventBus, { costUsd, turns }: Meter): Report {
  const doing = activityOf(state).state;
  const shown = state.run?.state === 'paused' && doing !== 'waiting' ? 'paused' : doing;
  return { type: 'alive', session: id, phase: state.position.phase, state: shown, costUsd, turns };
}

function requestFor(
  { folder, gitFolder, bundle: _bundle, ...worker }: Job,
  main: Launch,
  permissionMode: string | undefined,
  launcher: WorkerLauncher,
): LaunchRequest {
  const carried = carriedArguments(main.args, { permissionMode }).map((argument) =>
    withAbsolutePaths(argument, main.cwd),
  );
  return {
    claude: main.claude,
    args: [...openToSandbox(gitFolder, withLimitsOf(main, carried)), ...(launcher.args ?? [])],
    cwd: folder,
    env: { ...main.env, PWD: folder, ...(worker.workspace && { WOGI_REPO_NAME: worker.workspace.member }) },
    kind: launcher.kind,
    restarts: main.restarts,
    policy: main.policy,
    worker,
    main,
  };
}

/** A path that the person gave is from their folder, not from the worker's. */
function withAbsolutePaths(argument: Argument, cwd: string): Argument {
  if (!argument.flag || !PATH_FLAGS.test(argument.flag)) return argument;
  const values = argument.values.map((value) => (existsSync(resolve(cwd, value)) ? resolve(cwd, value) : value));
  return { ...argument, values, words: [argument.flag, ...values] };
}
