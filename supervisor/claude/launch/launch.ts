import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ClaudeSettings, isSwitchedOn } from '../../../state/config/claude-settings.js';
import { attempt, UserError } from '../../../state/errors.js';
import { realPath } from '../../../state/files/real-path.js';
import { locateProject, WORKSPACE_FILE } from '../../../state/project/locate.js';
import { detectMode } from '../../../state/project/mode.js';
import type { Environment, Project } from '../../../state/project/project.js';
import type { SessionState } from '../../../state/session/session-state.js';
import { SESSION_VARIABLE } from '../../../state/session/session-variable.js';
import { randomHex } from '../../../state/text/random.js';
import { openHookPort } from '../../platform/sockets/hook-port.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { type Argument, toWords } from '../cli/arguments.js';
import { allowRulesAtLaunch } from '../settings/allow-rules.js';
import { askPolicy, mayHavePolicy } from '../settings/policy.js';
import { bypassProxy } from '../settings/proxy.js';
import type { SetUp } from '../settings/restrictions.js';
import {
  ASK_ADMINISTRATOR,
  setUpOf,
  whyHooksAreOff,
  whyNoSideloading,
  whyToolsAreOff,
  whyToolsNeedApproval,
} from '../settings/restrictions.js';
import { isSandboxSwitchedOff } from '../settings/sandbox.js';
import { effectiveEnv } from '../settings/stack.js';
import { type Connection, connectionFlags } from './connection.js';
import { toolsUrl } from './extensions.js';
import type { ClaudeCommand } from './transport.js';

export interface LaunchRequest extends Pick<Connection, 'kind' | 'extraEvents'> {
  claude: string;
  args: Argument[];
  cwd: string;
  env: Environment;
  /** Whether wogi restarts claude of its own accord. */
  restarts: boolean;
  /** How many workers a run has. */
  workers?: number;
  /** For a worker's own claude. */
  worker?: WorkerIdentity;
  /** The managed settings, if claude has been asked for them. */
  policy?: ClaudeSettings;
  /** For a worker: how the person started wogi. Its own settings files may hold what an agent has written since. */
  main?: Pick<Launch, 'kind' | 'allowRules'>;
}

/** All that must exist before claude starts. The rest of wogi loads while claude does. */
export interface Launch extends LaunchRequest, Connection {
  id: string;
  project: Project;
  /** What wogi adds to claude's arguments, and claude's environment with wogi's additions. */
  ownFlags: string[];
  childEnv: Environment;
  gatesOff?: string;
  /** Why claude cannot have wogi's tools, in a project with the workflow. */
  workflowOff?: string;
  todosOff?: string;
  allowRules: readonly string[];
  /** Whether claude's settings switched its sandbox off as it started, before an agent could write them. */
  startsUnsandboxed: boolean;
  /** What else claude's set-up takes from wogi, as a sentence for each topic. */
  cautions: Record<string, string | undefined>;
  /** Removes its folder now, and not when wogi ends. */
  dispose(): void;
  maxRestarts?: number;
  /** The file by which WogiFlow asks for a restart. */
  restartFlag?: string;
}

const TODO_VARIABLE = 'CLAUDE_CODE_ENABLE_TODO_TOOLS';
/** In a terminal, claude moves a tool's call to the background after two minutes, and the agent then repeats `task_done`. */
const BACKGROUND_VARIABLE = 'CLAUDE_CODE_MCP_AUTO_BACKGROUND_MS';
/** A shell or a tmux server that claude once started still has this. With it, no conversation is kept to resume. */
const CHILD_VARIABLE = 'CLAUDE_CODE_CHILD_SESSION';

export async function prepareLaunch(request: LaunchRequest): Promise<Launch> {
  const { args, env, kind } = request;
  const project = locateProject(request.cwd, env);
  const mode = detectMode(project);
  if (request.workers && mode.name !== 'workflow')
    throw new UserError('--workers needs a queue of tasks.\nRun "wogi init" first.');
  const maxRestarts = readMaxRestarts(env);

  const policy = request.policy ?? (mayHavePolicy(project, request) ? await askPolicy(request) : undefined);
  const setUp = setUpOf(project, { args, env, policy });

  const id = randomHex(4);
  const runDir = makeRunDir(env);
  const dispose = (): void => {
    process.off('exit', dispose);
    rmSync(runDir, { recursive: true, force: true });
  };
  process.once('exit', dispose);
  const hooks = await openHookPort();

  const gatesOff = whyHooksAreOff(setUp);
  const wantsWorkflow = !gatesOff && mode.name === 'workflow';
  const workflowOff = wantsWorkflow ? whyToolsAreOff(setUp, toolsUrl(hooks)) : undefined;
  const connection = { ...request, hooks, runDir, hasWorkflow: wantsWorkflow && !workflowOff };

  const todoChoice = effectiveEnv(setUp.stack, env)[TODO_VARIABLE];
  const hasTodos = todoChoice === undefined || isSwitchedOn(todoChoice);
  const restartFlag =
    mode.framework === 'WogiFlow' && kind !== 'print' && request.restarts ? join(runDir, 'restart') : undefined;

  return {
    ...connection,
    id,
    project,
    policy,
    dispose,
    restartFlag,
    maxRestarts,
    gatesOff,
    workflowOff,
    allowRules: allowRulesAtLaunch(setUp.stack, args),
    startsUnsandboxed: isSandboxSwitchedOff(setUp.stack),
    todosOff: hasTodos ? undefined : `${TODO_VARIABLE}=${todoChoice} turns the todo tools off.`,
    cautions: gatesOff ? {} : cautionsOf(connection, setUp),
    ownFlags: gatesOff ? [] : connectionFlags(connection, setUp),
    childEnv: {
      ...claudeEnvironment(connection, setUp),
      ...(existsSync(join(project.root, WORKSPACE_FILE)) && { WOGI_REPO_NAME: 'manager' }),
      [SESSION_VARIABLE]: id,
      ...(restartFlag && { WOGI_RESTART_FLAG: restartFlag }),
    },
  };
}

/** A server's first policy is in no file yet. If that is why claude has refused its flags, gives the launch to try next. */
export async function retryUnderPolicy(
  launch: Launch,
  exitCode: number,
  { gates }: Pick<SessionState, 'gates'>,
): Promise<LaunchRequest | undefined> {
  const mayBeRefused = exitCode === 1 && gates === 'pending' && launch.ownFlags.includes('--plugin-dir');
  if (!mayBeRefused || launch.policy?.disableSideloadFlags) return undefined;

  const policy = await askPolicy(launch);
  return policy?.disableSideloadFlags ? { ...launch, policy } : undefined;
}

export function commandOf(launch: Launch, args: readonly Argument[] = launch.args): ClaudeCommand {
  const { claude, ownFlags, gatesOff, cwd, childEnv: env } = launch;
  const argv = [...ownFlags, ...toWords(args.filter(({ flag }) => gatesOff || flag !== '--settings'))];
  // WogiFlow asks for a restart only if this variable holds claude's own process id.
  return launch.restartFlag
    ? { file: '/bin/sh', argv: ['-c', 'WOGI_WRAPPER_PID=$$ exec "$@"', 'sh', claude, ...argv], cwd, env }
    : { file: claude, argv, cwd, env };
}

function makeRunDir(env: Environment): string {
  // A socket's path is limited to about 100 bytes.
  const parents = [env.XDG_RUNTIME_DIR, tmpdir(), '/tmp'].filter(
    (parent) => parent && Buffer.byteLength(realPath(parent)) < 70,
  );
  for (const parent of parents) {
    const folder = attempt(() => mkdtempSync(join(realPath(parent ?? ''), 'wogi-')));
    if (folder) return folder;
  }
  throw new UserError(`wogi cannot make a folder in ${tmpdir()}.\nSet TMPDIR to a folder that can be written.`, 1);
}

function cautionsOf({ kind, hasWorkflow }: Connection, setUp: SetUp): Launch['cautions'] {
  const noPlugin = kind === 'interactive' && whyNoSideloading(setUp);
  return {
    'slash commands': noPlugin ? `The /wogi- commands are off: ${noPlugin}. ${ASK_ADMINISTRATOR}` : undefined,
    approvals: hasWorkflow ? whyToolsNeedApproval(setUp) : undefined,
  };
}

/** What the person has chosen stays, whether in the environment or in claude's settings. */
function claudeEnvironment({ kind, hasWorkflow }: Connection, { stack, env }: SetUp): Environment {
  const given = effectiveEnv(stack, env);
  const unlessGiven = (name: string, value: string): Environment =>
    given[name] === undefined ? { [name]: value } : {};
  const { [CHILD_VARIABLE]: _inherited, ...ofOwnSession } = env;

  return {
    ...(kind === 'print' ? env : { ...ofOwnSession, ...unlessGiven(TODO_VARIABLE, '1') }),
    ...(hasWorkflow && { ...bypassProxy(stack, env), ...unlessGiven(BACKGROUND_VARIABLE, '0') }),
  };
}

function readMaxRestarts({ WOGI_MAX_RESTARTS: value }: Environment): number | undefined {
  if (!value) return undefined;
  if (!/^\d+$/.test(value)) throw new UserError(`WOGI_MAX_RESTARTS takes a whole number, not "${value}".`);
  return Number(value);
}
