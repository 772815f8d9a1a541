import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isSwitchedOn } from '../../../state/config/claude-settings.js';
import { attempt, UserError } from '../../../state/errors.js';
import { realPath } from '../../../state/files/real-path.js';
import { locateProject, WORKSPACE_FILE } from '../../../state/project/locate.js';
import { detectMode } from '../../../state/project/mode.js';
import { onPath } from '../../../state/project/programs.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { SESSION_VARIABLE } from '../../../state/session/session-variable.js';
import { shellQuote } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import { type HookPort, openHookPort } from '../../platform/sockets/hook-port.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { type Argument, toWords } from './arguments.js';
import { bypassProxy, commandFlags, toolFlags } from './extensions.js';
import { effectiveEnv, readSettingsStack, whyHooksAreOff, withHooks } from './hook-settings.js';
import type { ClaudeCommand } from './transport.js';

export interface LaunchRequest {
  claude: string;
  args: Argument[];
  cwd: string;
  env: Environment;
  /** `print` adds nothing that would show in claude's output: no todo tools, and no SessionStart hook. */
  kind: 'interactive' | 'print' | 'headless';
  /** Whether wogi restarts claude of its own accord. */
  restarts: boolean;
  /** How many workers a run has. */
  workers?: number;
  /** For a worker's own claude. */
  worker?: WorkerIdentity;
}

/** All that must exist before claude starts. The rest of wogi loads while claude does. */
export interface Launch extends LaunchRequest {
  id: string;
  project: Project;
  hooks: HookPort;
  /** A private folder for this launch's settings and socket. */
  runDir: string;
  /** What wogi adds to claude's arguments, and claude's environment with wogi's additions. */
  ownFlags: string[];
  childEnv: Environment;
  gatesOff?: string;
  todosOff?: string;
  hasWorkflow: boolean;
  /** Removes its folder now, and not when wogi ends. */
  dispose(): void;
  maxRestarts?: number;
  /** The file by which WogiFlow asks for a restart. */
  restartFlag?: string;
}

const TODO_VARIABLE = 'CLAUDE_CODE_ENABLE_TODO_TOOLS';

export async function prepareLaunch(request: LaunchRequest): Promise<Launch> {
  const { args, env, kind } = request;
  const project = locateProject(request.cwd, env);
  const stack = readSettingsStack(project, args);
  const gatesOff = whyHooksAreOff(project, args, env, stack);
  const mode = detectMode(project);
  const hasWorkflow = !gatesOff && mode.name === 'workflow';
  if (request.workers && mode.name !== 'workflow')
    throw new UserError('--workers needs a queue of tasks.\nRun "wogi init" first.');
  const maxRestarts = env.WOGI_MAX_RESTARTS || undefined;
  if (maxRestarts && !/^\d+$/.test(maxRestarts))
    throw new UserError(`WOGI_MAX_RESTARTS takes a whole number, not "${maxRestarts}".`);
  const id = randomHex(4);
  const runDir = makeRunDir(env);
  const dispose = (): void => {
    process.off('exit', dispose);
    rmSync(runDir, { recursive: true, force: true });
  };
  process.once('exit', dispose);
  const hooks = await openHookPort();
  const address = { url: `${hooks.url}/hook`, token: hooks.token };
  // A file, so that the token is on no command line.
  const settingsFile = join(runDir, 'settings.json');
  const relay = kind === 'print' ? undefined : writeRelay(runDir, address, env);
  const waitsForChecks = hasWorkflow && kind === 'print';
  const settings = withHooks(stack, { ...address, relay, allowsTools: hasWorkflow, waitsForChecks });
  writeFileSync(settingsFile, JSON.stringify(settings), { mode: 0o600 });
  const todoChoice = effectiveEnv(stack, env)[TODO_VARIABLE];
  const restartFlag =
    mode.framework === 'WogiFlow' && kind !== 'print' && request.restarts ? join(runDir, 'restart') : undefined;
  return {
    ...request,
    dispose,
    restartFlag,
    maxRestarts: maxRestarts === undefined ? undefined : Number(maxRestarts),
    id,
    project,
    hooks,
    runDir,
    gatesOff,
    hasWorkflow,
    todosOff:
      todoChoice === undefined || isSwitchedOn(todoChoice)
        ? undefined
        : `${TODO_VARIABLE}=${todoChoice} turns the todo tools off.`,
    ownFlags: gatesOff
      ? []
      : [
          ...(hasWorkflow ? toolFlags(runDir, hooks) : []),
          ...(hasWorkflow || kind === 'interactive' ? commandFlags(runDir, hasWorkflow) : []),
          '--settings',
          settingsFile,
        ],
    childEnv: {
      ...env,
      ...(hasWorkflow && bypassProxy(env)),
      ...(existsSync(join(project.root, WORKSPACE_FILE)) && { WOGI_REPO_NAME: 'manager' }),
      [SESSION_VARIABLE]: id,
      ...(restartFlag && { WOGI_RESTART_FLAG: restartFlag }),
      ...(kind !== 'print' && todoChoice === undefined && { [TODO_VARIABLE]: '1' }),
    },
  };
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

/** curl starts in a tenth of Node's time, and this runs while claude is starting too. */
function writeRelay(runDir: string, { url, token }: { url: string; token: string }, env: Environment): string {
  const curl = onPath('curl', env);
  const file = join(runDir, curl ? 'relay.curlrc' : 'relay.mjs');
  const source = curl
    ? `url = "${url}"\nheader = "Authorization: Bearer ${token}"\nnoproxy = "*"\nsilent\nfail\ndata-binary = "@-"\n`
    : `import { request } from 'node:http';
process.stdin.pipe(request('${url}', { method: 'POST', agent: false, headers: { authorization: 'Bearer ${token}' } }, (reply) => reply.pipe(process.stdout)));\n`;
  writeFileSync(file, source, { mode: 0o600 });
  return (curl ? [curl, '-q', '-K', file] : [process.execPath, file]).map(shellQuote).join(' ');
}
