import { UserError } from '../../../state/errors.js';
import type { Environment } from '../../../state/project/project.js';
import { safeToKill } from '../failed-start.js';
import { isolatedEnvironment, sharedEnvironment } from './environment.js';

const DEFAULT_SECONDS = 120;

/** A Mac without the developer tools has a stub for git. It exits with 1, which from git would mean "none found". */
const APPLE_STUB = /^(xcrun: error|xcode-select: (error|note)):/m;

/** Loaded on first use, and kept, so that later calls start git at once and it runs beside the caller's own work. */
let execa: typeof import('execa').execa | undefined;

export interface GitOptions {
  cwd: string;
  env?: Environment;
  /** Settings for this call, on top of the person's. */
  config?: Record<string, string>;
  /** The time limit, where two minutes is not the right one. */
  seconds?: number;
  /** Text in and out is Latin-1, which carries any bytes: file names need not be UTF-8. */
  input?: string;
  signal?: AbortSignal;
  /** Exit codes, besides 0, that are an answer rather than a fault. 128 is also that of a repository that git refuses. */
  accept?: readonly number[];
  /** For a call that asks where the hooks are, which wogi's own setting would otherwise answer. */
  seesHooks?: boolean;
  /** The output is a patch or a file, whose last newline matters. */
  isExact?: boolean;
}

/** Runs git with no hooks, no prompts and no locks of its own choosing. */
export async function git(args: string[], options: GitOptions): Promise<string> {
  const isIsolated = options.env?.GIT_CONFIG_GLOBAL === '/dev/null';
  return spawnGit(args, options, isIsolated ? await withoutPersonsConfig() : sharedEnvironment());
}

async function spawnGit(args: string[], options: GitOptions, inherited: Environment): Promise<string> {
  const { cwd, env, input, signal, accept = [], seesHooks, isExact, seconds = DEFAULT_SECONDS } = options;
  // An empty value turns the monitor off in every version. Before 2.36, "false" names a program to run.
  const config = { ...(!seesHooks && { 'core.hooksPath': '/dev/null' }), 'core.fsmonitor': '', ...options.config };
  const flags = Object.entries(config).flatMap(([key, value]) => ['-c', `${key}=${value}`]);

  execa ??= (await import('execa')).execa;
  const child = execa('git', [...flags, ...args], {
    cwd,
    env: { ...inherited, GIT_OPTIONAL_LOCKS: '0', GIT_TERMINAL_PROMPT: '0', LC_ALL: 'C', ...env },
    extendEnv: false,
    ...(input === undefined ? { stdin: 'ignore' } : { input: Buffer.from(input, 'latin1') }),
    encoding: 'latin1',
    cancelSignal: signal,
    timeout: Math.ceil(seconds * 1000),
    maxBuffer: 2 ** 28,
    reject: false,
    stripFinalNewline: !isExact,
  });
  const result = await safeToKill(child);
  if (!result.failed) return result.stdout;
  if (result.code === 'ENOENT') throw new UserError('git is not installed, or its folder is gone', 1);

  const stderr = fromBytes(result.stderr ?? '');
  const exitCode = APPLE_STUB.test(stderr) ? undefined : result.exitCode;
  if (exitCode !== undefined && accept.includes(exitCode)) return result.stdout;

  const command = args.find((word) => !word.startsWith('-')) ?? args[0];
  const cause = result.timedOut ? `no answer in ${Math.ceil(seconds)} s` : causeIn(stderr);
  throw new UserError(`git ${command}: ${cause || result.shortMessage}`, 1);
}

/** Git often gives the reason as an error, and then only the consequence as fatal. Hints and usage text are left out. */
function causeIn(stderr: string): string | undefined {
  const faults = stderr.match(/^(error|fatal|xcrun|xcode-select): .*/gm);
  return faults ? [...new Set(faults)].slice(-3).join('; ') : stderr.trim().split('\n').at(-1);
}

let isGlobalConfigMovable: boolean | undefined;

/** A caller that turns off the person's config files gets none of their config by variables either. */
async function withoutPersonsConfig(): Promise<Environment> {
  isGlobalConfigMovable ??= isAtLeast(await gitVersion(), '2.32');
  const noHome = { HOME: '/dev/null', XDG_CONFIG_HOME: '/dev/null' };
  return { ...isolatedEnvironment(), ...(!isGlobalConfigMovable && noHome) };
}

/** Such as "2.39.5 (Apple Git-154)". A broken config would keep git from saying even that. */
export async function gitVersion(): Promise<string> {
  const env = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  return (await spawnGit(['--version'], { cwd: '/', env }, isolatedEnvironment())).replace('git version ', '');
}

export const isAtLeast = (version: string, least: string): boolean =>
  version.localeCompare(least, 'en', { numeric: true }) >= 0;

export const nulSeparated = (output: string): string[] => output.split('\0').filter(Boolean);
export const lines = (output: string): string[] => output.split('\n').filter(Boolean);

export const toBytes = (text: string): string => Buffer.from(text).toString('latin1');
export const fromBytes = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();
