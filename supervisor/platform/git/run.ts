import { UserError } from '../../../state/errors.js';
import type { Environment } from '../../../state/project/project.js';
import { safeToKill } from '../failed-start.js';

const TIMEOUT_MS = 120_000;

/** Loaded on first use, and kept, so that later calls start git at once and it runs beside the caller's own work. */
let execa: typeof import('execa').execa | undefined;

/** One of the repository's hooks has said no. The message is what it printed. */
export class HookRefusal extends UserError {}

export interface GitOptions {
  cwd: string;
  env?: Environment;
  /** Text in and out is Latin-1, which carries any bytes: file names need not be UTF-8. */
  input?: string;
  signal?: AbortSignal;
  /** Exit codes, besides 0, that are an answer rather than a fault. */
  accept?: readonly number[];
  /** For a commit, which passes the repository's hooks as the person's own would. */
  runsHooks?: boolean;
  /** The output is a patch or a file, whose last newline matters. */
  isExact?: boolean;
}

/** Runs git with no hooks, no prompts and no locks of its own choosing. */
export async function git(
  args: string[],
  { cwd, env, input, signal, accept = [], runsHooks, isExact }: GitOptions,
): Promise<string> {
  // Variables such as GIT_DIR, set for the person's own shell, would point these calls at the wrong repository.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^GIT_(?!CONFIG_(GLOBAL|SYSTEM|NOSYSTEM)|EXEC_PATH|AUTHOR_|COMMITTER_)/.test(name),
  );
  execa ??= (await import('execa')).execa;
  const child = execa(
    'git',
    [...(runsHooks ? [] : ['-c', 'core.hooksPath=/dev/null']), '-c', 'core.fsmonitor=false', ...args],
    {
      cwd,
      env: { ...Object.fromEntries(inherited), GIT_OPTIONAL_LOCKS: '0', GIT_TERMINAL_PROMPT: '0', LC_ALL: 'C', ...env },
      extendEnv: false,
      ...(input === undefined ? { stdin: 'ignore' } : { input: Buffer.from(input, 'latin1') }),
      encoding: 'latin1',
      cancelSignal: signal,
      timeout: TIMEOUT_MS,
      maxBuffer: 2 ** 28,
      reject: false,
      stripFinalNewline: !isExact,
    },
  );
  const result = await safeToKill(child);
  if (!result.failed || accept.includes(result.exitCode ?? -1)) return result.stdout;
  if (result.code === 'ENOENT') throw new UserError('git is not installed, or its folder is gone', 1);
  if (runsHooks && result.exitCode === 1)
    throw new HookRefusal(fromBytes(`${result.stdout}\n${result.stderr}`).trim().slice(-3000), 1);
  const cause = result.timedOut
    ? `no answer in ${TIMEOUT_MS / 1000} s`
    : (/^fatal: .*/m.exec(result.stderr)?.[0] ?? result.stderr.trim().split('\n').at(-1));
  throw new UserError(`git ${args[0]}: ${cause || result.shortMessage}`, 1);
}

export const nulSeparated = (output: string): string[] => output.split('\0').filter(Boolean);
export const lines = (output: string): string[] => output.split('\n').filter(Boolean);

export const toBytes = (text: string): string => Buffer.from(text).toString('latin1');
export const fromBytes = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();
