import type { ChildProcess } from 'node:child_process';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt, UserError } from '../../../state/errors.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { oneLine, printable } from '../../../state/text/printable.js';
import { randomHex } from '../../../state/text/random.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { sharedEnvironment } from '../../platform/git/environment.js';
import { identity } from '../../platform/git/repository.js';
import { HookRefusal } from '../../platform/git/run.js';
import { describeSigner } from './signer.js';

/** For a commit that runs no hooks, and so only waits for a signer. */
const SIGNING_SECONDS = 120;
/** How long an interrupted hook has to put back what it has stashed. */
const GRACE_MS = 5000;
const POLL_MS = 50;
const REFUSAL_LENGTH = 3000;
const FAULT_LENGTH = 500;

export interface CommitOptions {
  /** A worktree of the project's repository, if the commit is made there. */
  cwd?: string;
  env?: Environment;
  /** The time that the repository's hooks get, and their folder if git would not find it. Without this, none runs. */
  hooks?: { seconds: number; folder?: string };
}

/** Runs `git commit`. Throws a `HookRefusal` if a hook says no, and otherwise an error with git's own words. */
export async function runCommit(project: Project, args: string[], options: CommitOptions = {}): Promise<void> {
  const { cwd = project.workTree, hooks } = options;
  const folder = hooks ? hooks.folder : '/dev/null';
  const seconds = hooks?.seconds ?? SIGNING_SECONDS;
  // With GPG_TTY, gpg's agent would ask for a passphrase on the screen that wogi draws on.
  const { GPG_TTY: _terminal, ...shared } = sharedEnvironment();
  const env = { ...shared, GIT_TERMINAL_PROMPT: '0', ...(await identity(project)), ...options.env };

  // The person's `commit.cleanup` may strip a line that starts with "#".
  const command = ['commit', '--quiet', '--allow-empty', '--cleanup=whitespace', ...args];
  const config = folder ? ['-c', `core.hooksPath=${folder}`] : [];
  const { exitCode, isTimedOut, output } = await runDetached(project, [...config, ...command], { cwd, env, seconds });
  if (exitCode === 0 && !isTimedOut) return;
  if (hooks && exitCode === 1 && !isTimedOut) throw new HookRefusal(output.slice(-REFUSAL_LENGTH), 1);

  const words = oneLine(output).slice(-FAULT_LENGTH);
  if (isTimedOut) {
    const limit = hooks ? '; "checkTimeoutSeconds" in the config sets that limit' : '';
    const last = words && ` Its last words: ${words}`;
    throw new UserError(
      `git commit: a hook or the signer gave no answer in ${Math.ceil(seconds)} s${limit}.${last}`,
      1,
    );
  }
  const signer = await describeSigner(cwd);
  throw new UserError(`git commit: ${words || `it ended with code ${exitCode}`}${signer ? ` (${signer})` : ''}`, 1);
}

/**
 * In a session of its own, a hook or a signer cannot read the person's keys from the terminal, and ends with git. The
 * output goes to a file, since a job that a hook leaves in the background would hold a pipe open.
 */
async function runDetached(
  { stateDir }: Project,
  args: string[],
  { cwd, env, seconds }: { cwd: string; env: Environment; seconds: number },
): Promise<{ exitCode: number | null; isTimedOut: boolean; output: string }> {
  makePrivateFolder(stateDir);
  const path = join(stateDir, `commit-${randomHex(4)}.log`);
  const file = await open(path, 'a', 0o600);
  let ending: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;

  try {
    const child = spawn('git', args, { cwd, env, detached: true, stdio: ['ignore', file.fd, file.fd] });
    timer = setTimeout(() => {
      ending = endGroup(child);
    }, seconds * 1000);
    await once(child, 'exit');
    await ending;

    const output = maskSecrets(printable(await readFile(path, 'utf8'))).trim();
    return { exitCode: child.exitCode, isTimedOut: ending !== undefined, output };
  } finally {
    clearTimeout(timer);
    await file.close();
    await rm(path, { force: true });
  }
}

/** SIGINT comes first: lint-staged and pre-commit answer it by putting back the changes that they have stashed. */
async function endGroup({ pid }: ChildProcess): Promise<void> {
  const send = (signal: NodeJS.Signals | 0): unknown => pid && attempt(() => process.kill(-pid, signal));
  send('SIGINT');
  for (let waited = 0; waited < GRACE_MS && send(0); waited += POLL_MS) await sleep(POLL_MS);
  send('SIGKILL');
}
