import type { Settings } from '../../../gates/facts/settings.js';
import { takeStoredGrants } from '../../../state/review/stored-grants.js';
import { HeldCalls } from '../../agent/calls/held-calls.js';
import { LocalChanges } from '../../agent/calls/local-changes.js';
import { ToolCalls } from '../../agent/calls/tool-calls.js';
import { UsageLog } from '../../agent/calls/usage-log.js';
import { Handoff } from '../../agent/context/handoff.js';
import { HookRouter } from '../../agent/hooks/router.js';
import { TypedPrompts } from '../../agent/hooks/typed-prompts.js';
import { Watchdog } from '../../agent/hooks/watchdog.js';
import type { AgentTool } from '../../agent/tools/tool.js';
import type { Launch } from '../../claude/launch/launch.js';
import type { TerminalReset } from '../../claude/restart/guardian.js';
import { runsUnderClaude } from '../../platform/processes.js';
import { allSessions } from '../../platform/running-sessions.js';
import type { Candidate } from '../../protocol/candidate.js';
import type { StartWorker } from '../../protocol/worker.js';
import { Autopilot } from '../../run/autopilot.js';
import { Waker } from '../../run/waker.js';
import type { PoolDeps } from '../../run/workers/pool.js';
import { BackupRefs } from '../../safety/refs/backup-refs.js';
import type { Core, CoreOptions } from './core.js';
import { createCore } from './core.js';
import { prepareGit } from './prepare-git.js';
import type { Workflow } from './workflow.js';
import { createWorkflow, toolServer } from './workflow.js';

export interface SessionOptions extends CoreOptions {
  /** How its runs start their workers, if they have any. */
  workers?(permissionMode: () => string | undefined): StartWorker;
  /** For a worker: takes a finished task to the scheduler. */
  handOver?(candidate: Candidate): Promise<void>;
  /** For a session in the person's terminal: how to set that back if wogi is killed, and how to quit. */
  reset?: TerminalReset;
  quit?(): void;
}

/** All the parts of a session. Only `server/` sees them together. */
export interface Parts extends Core {
  /** A wogi that the agent started has no person at its keyboard. */
  isNested: boolean;
  /** Undefined unless claude was started with wogi's tools. */
  workflow: Workflow | undefined;
  typed: TypedPrompts;
  usageLog: UsageLog;
  handoff: Handoff;
  watchdog: Watchdog;
  calls: ToolCalls;
  localChanges: LocalChanges;
  autopilot: Autopilot;
  waker: Waker;
  tools: AgentTool[];
  router: HookRouter;
}

export async function createParts(launch: Launch, settings: Settings, options: SessionOptions): Promise<Parts> {
  const core = createCore(launch, settings, options);
  const { project, bus, meter, checkpointer, grants } = core;
  prepareGit(core);

  const isNested =
    (await bus.tolerateAsync('session', () => runsUnderClaude(process.pid, allSessions(project)))) ?? false;
  const stored = isNested ? [] : bus.tolerate('deferral', () => takeStoredGrants(project, Date.now()));
  for (const grant of stored ?? []) grants.grant(grant, false);

  const usageLog = new UsageLog(bus, meter);
  const workflow = launch.hasWorkflow ? createWorkflow(core, options.handOver) : undefined;
  const typed = new TypedPrompts();
  const handoff = new Handoff({ ...core, workflow });
  const autopilot = new Autopilot({
    ...core,
    args: launch.args,
    isInteractive: launch.kind === 'interactive',
    workflow: workflow && { ...core, ...workflow },
    pool: poolFor(core, options),
    codeHash: () => checkpointer.codeHash(),
    markAsPersons: (prompt) => void (isNested || typed.submitted(prompt)),
  });
  const calls = new ToolCalls({
    ...core,
    env: launch.env,
    usageLog,
    backupRefs: new BackupRefs(core),
    heldCalls: new HeldCalls(autopilot),
    observer: workflow?.observer,
  });

  const tools = workflow?.toolsFor(autopilot) ?? [];
  const parts = {
    ...core,
    isNested,
    workflow,
    typed,
    usageLog,
    handoff,
    autopilot,
    waker: new Waker({ ...core, isLeftToRun: () => autopilot.isInCharge }),
    calls,
    localChanges: new LocalChanges({ ...core, env: launch.env, workflow }),
    tools,
    watchdog: new Watchdog(bus, core.clock),
  };
  const withTools = workflow && { ...workflow, serveTools: toolServer(core, workflow, tools) };
  return { ...parts, router: new HookRouter({ ...parts, run: autopilot, workflow: withTools }) };
}

/** A workspace has one worker for each member, unless the person says otherwise. */
function poolFor(core: Core, { workers }: SessionOptions): PoolDeps | undefined {
  const { launch, config, restarter } = core;
  const size = launch.worker ? undefined : (launch.workers ?? config.settings.members?.length);
  if (!size || !workers) return undefined;

  process.setMaxListeners(10 + 4 * size);
  const permissionMode = (): string | undefined =>
    launch.kind === 'interactive' ? restarter.permissionMode : undefined;
  return { ...core, size, startWorker: workers(permissionMode) };
}
