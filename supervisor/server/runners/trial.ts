import { createInterface } from 'node:readline';
import { asList, field } from '../../../state/files/fields.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { serveHooks } from '../../agent/wire/server.js';
import { parseClaudeArguments } from '../../claude/cli/arguments.js';
import { findClaude } from '../../claude/cli/locate.js';
import { controlAnswer, controlRequest, STREAM_FLAGS } from '../../claude/cli/stream-protocol.js';
import type { Launch, LaunchRequest } from '../../claude/launch/launch.js';
import { commandOf, prepareLaunch, retryUnderPolicy } from '../../claude/launch/launch.js';
import { hasManagedMcp } from '../../claude/settings/policy.js';
import { isTrustedByClaude } from '../../claude/settings/trust.js';
import { safeToKill } from '../../platform/failed-start.js';

export interface Trial {
  launch: Launch;
  /** Whether claude was given the project's own settings. */
  isTrusted: boolean;
  isHookHeard: boolean;
  areToolsTaken: boolean;
  /** Whether the person has switched wogi's server off in claude's `/mcp`. */
  areToolsDisabled: boolean;
  /** What claude wrote to standard error. */
  complaint: string;
}

const TIME_LIMIT_MS = 45_000;
const PATIENCE_MS = 20_000;
/** Of the hooks that take the same route as a tool call's, only this one comes with no prompt. */
const EVENT = 'SessionEnd';

/** Starts claude as a session would, and ends it again. It is sent no prompt, so it can use no tokens. */
export function tryClaude(project: Project, env: Environment): Promise<Trial> {
  const isTrusted = isTrustedByClaude(project);
  const flags = [
    ...STREAM_FLAGS,
    '--no-session-persistence',
    ...(hasManagedMcp() ? [] : ['--strict-mcp-config']),
    // Print mode would run the hooks of any folder, with no question about trust.
    ...(isTrusted ? [] : ['--setting-sources', 'user']),
  ];
  const request: LaunchRequest = {
    claude: findClaude(env),
    args: parseClaudeArguments(flags),
    cwd: project.cwd,
    env: { ...env, CLAUDE_CODE_SESSIONEND_HOOKS_TIMEOUT_MS: '15000' },
    kind: 'interactive',
    restarts: false,
    extraEvents: [EVENT],
  };
  return tryLaunch(request, isTrusted);
}

async function tryLaunch(request: LaunchRequest, isTrusted: boolean): Promise<Trial> {
  const launch = await prepareLaunch(request);
  const trial = { launch, isTrusted, isHookHeard: false, areToolsTaken: false, areToolsDisabled: false, complaint: '' };
  try {
    const exitCode = launch.gatesOff ? 0 : await runOnce(trial);
    const retry = await retryUnderPolicy(launch, exitCode, { gates: trial.isHookHeard ? 'on' : 'pending' });
    return retry ? await tryLaunch(retry, isTrusted) : trial;
  } finally {
    await launch.hooks.close();
    launch.dispose();
  }
}

async function runOnce(trial: Trial): Promise<number> {
  const { launch } = trial;
  const { file, argv, cwd, env } = commandOf(launch);
  const { execa } = await import('execa');
  const child = execa(file, argv, { cwd, env, extendEnv: false, timeout: TIME_LIMIT_MS, reject: false });
  const end = (): void => void child.stdin.end();

  serveHooks(launch.hooks, {
    async answer(payload) {
      trial.isHookHeard ||= field(payload, 'hook_event_name') === EVENT;
      return {};
    },
    failed(message) {
      trial.complaint = message;
    },
    async serveTools(_request, response) {
      trial.areToolsTaken = true;
      response.writeHead(503).end();
      end();
    },
  });
  // Claude lists a server that it means to connect to. For one that it has dropped, there is nothing to wait for.
  child.stdin.write(controlRequest('mcp_status'));
  createInterface({ input: child.stdout }).on('line', (line) => {
    const answer = controlAnswer(line);
    if (!answer) return;

    const server = asList(field(answer, 'mcpServers')).find((each) => field(each, 'name') === 'wogi');
    trial.areToolsDisabled = field(server, 'status') === 'disabled';
    if (!server || trial.areToolsDisabled) end();
  });
  setTimeout(end, PATIENCE_MS).unref();

  const { exitCode = 1, stderr, timedOut } = await safeToKill(child);
  trial.complaint ||= timedOut ? `it did not end within ${TIME_LIMIT_MS / 1000} s` : stderr;
  return exitCode;
}
