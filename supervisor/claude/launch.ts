import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isSwitchedOn } from '../../state/config/claude-settings.js';
import { UserError } from '../../state/errors.js';
import { attempt, realPath } from '../../state/files/paths.js';
import { type Environment, locateProject, type Project } from '../../state/project/locate.js';
import { detectMode } from '../../state/project/mode.js';
import { shellQuote } from '../../state/text/phrases.js';
import { type HookPort, openHookPort, randomHex } from '../sockets/hook-port.js';
import { type Argument, toWords } from './arguments.js';
import { effectiveEnv, readSettingsStack, whyHooksAreOff, withHooks } from './hook-settings.js';
import { onPath } from './locate.js';
import { bypassProxy, workflowFlags } from './workflow-flags.js';

export interface LaunchRequest {
  claude: string;
  args: Argument[];
  cwd: string;
  env: Environment;
  /** `print` adds nothing that would show in claude's output: no todo tools, and no SessionStart hook. */
  face: 'interactive' | 'print';
}

/** All that must exist before claude starts. The rest of wogi loads while claude does. */
export interface Launch extends LaunchRequest {
  id: string;
  project: Project;
  hooks: HookPort;
  /** A private folder for this launch's settings and socket. */
  runDir: string;
  /** claude's arguments and environment, with wogi's additions. */
  argv: string[];
  childEnv: Environment;
  gatesOff?: string;
  todosOff?: string;
  hasWorkflow: boolean;
}

/** Set for claude, and so inherited by all that it starts. It holds the session's id. */
export const SESSION_VARIABLE = 'WOGI_SESSION';
const TODO_VARIABLE = 'CLAUDE_CODE_ENABLE_TODO_TOOLS';

export async function prepareLaunch(request: LaunchRequest): Promise<Launch> {
  const { args, env, face } = request;
  const project = locateProject(request.cwd, env);
  const stack = readSettingsStack(project, args);
  const gatesOff = whyHooksAreOff(project, args, env, stack);
  const hasWorkflow = !gatesOff && detectMode(project).name === 'workflow';
  const id = randomHex(4);
  const runDir = makeRunDir(env);
  process.once('exit', () => rmSync(runDir, { recursive: true, force: true }));
  const hooks = await openHookPort();
  const address = { url: `${hooks.url}/hook`, token: hooks.token };
  // A file, so that the token is on no command line.
  const settingsFile = join(runDir, 'settings.json');
  const relay = face === 'interactive' ? writeRelay(runDir, address, env) : undefined;
  writeFileSync(settingsFile, JSON.stringify(withHooks(stack, { ...address, relay, allowsTools: hasWorkflow })), {
    mode: 0o600,
  });
  const todoChoice = effectiveEnv(stack, env)[TODO_VARIABLE];
  return {
    ...request,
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
    argv: gatesOff
      ? toWords(args)
      : [
          ...(hasWorkflow ? workflowFlags(runDir, hooks) : []),
          '--settings',
          settingsFile,
          ...toWords(args.filter(({ flag }) => flag !== '--settings')),
        ],
    childEnv: {
      ...env,
      ...(hasWorkflow && bypassProxy(env)),
      [SESSION_VARIABLE]: id,
      ...(face === 'interactive' && todoChoice === undefined && { [TODO_VARIABLE]: '1' }),
    },
  };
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
