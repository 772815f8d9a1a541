import type { Settings } from '../../../gates/facts/settings.js';
import type { Environment, Project } from '../../../state/project/project.js';
import type { StampedEvent } from '../../../state/session/events.js';
import { Journal } from '../../../state/session/journal.js';
import { Meter } from '../../claude/cost/meter.js';
import { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { Launch } from '../../claude/launch/launch.js';
import { Restarter } from '../../claude/restart/restarter.js';
import { Landing } from '../../landing/landing.js';
import type { Clock } from '../../platform/clock.js';
import { systemClock } from '../../platform/clock.js';
import { EventBus } from '../../platform/event-bus.js';
import { Inbox } from '../../platform/inbox.js';
import { LiveConfig } from '../../platform/live-config.js';
import type { RunCommand } from '../../platform/run-command.js';
import { runShellCommand } from '../../platform/run-command.js';
import type { Tasks } from '../../protocol/task-changes.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { Grants } from '../../safety/grants.js';
import { FileGuard } from '../../safety/guarded-files/file-guard.js';
import { FindingStamps } from '../../safety/guarded-files/finding-stamps.js';
import { GuardedFiles } from '../../safety/guarded-files/guarded-files.js';
import { TaskStore } from '../../tasks/task-store.js';

/** The parts that every session has, whatever its mode. Each is given only those that its own type names. */
export interface Core {
  launch: Launch;
  project: Project;
  env: Environment;
  worker: WorkerIdentity | undefined;
  ownFolders: readonly string[];
  clock: Clock;
  runCommand: RunCommand;
  bus: EventBus;
  config: LiveConfig;
  inbox: Inbox;
  meter: Meter;
  claude: ClaudeInfo;
  restarter: Restarter;
  tasks: Tasks;
  guarded: GuardedFiles;
  checkpointer: Checkpointer;
  stamps: FindingStamps;
  guard: FileGuard;
  grants: Grants;
  landing: Landing;
}

export interface CoreOptions extends Partial<Pick<Core, 'clock' | 'runCommand'>> {
  /** Hears the session's events from the first, and its workers'. */
  onEvent?(event: StampedEvent): void;
}

export function createCore(launch: Launch, settings: Settings, options: CoreOptions): Core {
  const { id, project, runDir, worker, childEnv: env } = launch;
  const { clock = systemClock, runCommand = runShellCommand, onEvent } = options;
  const bus = new EventBus(id, new Journal(project, id), clock);
  if (onEvent) bus.subscribeWithWorkers(onEvent);
  bus.emit({ type: 'session-started', pid: process.pid, cwd: project.cwd });

  const config = new LiveConfig(project, bus, settings);
  const inbox = new Inbox();
  const claude = new ClaudeInfo(project);
  const tasks = new TaskStore(project);
  const ownFolders = [project.stateHome, runDir];
  const guarded = new GuardedFiles({ project, config, claude });
  const checkpointer = new Checkpointer({ project, bus, config, guarded, ownFolders });
  const stamps = new FindingStamps({ project, config, tasks, checkpointer });

  return {
    launch,
    project,
    env,
    worker,
    ownFolders,
    clock,
    bus,
    config,
    inbox,
    claude,
    tasks,
    guarded,
    checkpointer,
    stamps,
    runCommand,
    meter: new Meter(),
    restarter: new Restarter({ launch, bus, config, claude, clock }),
    guard: new FileGuard({ project, bus, config, inbox, claude, guarded, checkpointer, stamps }),
    grants: new Grants({ bus, config, inbox, clock }),
    landing: new Landing({ project, bus, clock, tasks }),
  };
}
