import { UserError } from '../../../state/errors.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { oneLine } from '../../../state/text/printable.js';
import { sharedEnvironment } from '../../platform/git/environment.js';
import { identity } from '../../platform/git/repository.js';
import { runDetached } from './run-detached.js';
import { askSigner } from './signer.js';

/** For a commit that runs no hooks, and so only waits for a signer. */
const SIGNING_SECONDS = 120;
const REFUSAL_LENGTH = 3000;
const FAULT_LENGTH = 500;
/** Older gits drop what gpg has said. */
const SILENT_SIGNER = /gpg failed to sign the data\n/;

export interface CommitOptions {
  /** A worktree of the project's repository, if the commit is made there. */
  cwd?: string;
  env?: Environment;
  /** The time that the repository's hooks get, and their folder if git would not find it. Without this, none runs. */
  hooks?: { seconds: number; folder?: string };
}

/** One of the repository's hooks has said no. The message is what it printed. */
export class HookRefusal extends UserError {}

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
  const { exitCode, isTimedOut, output } = await runDetached(project, 'git', [...config, ...command], {
    cwd,
    env,
    seconds,
  });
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
  const signer = SILENT_SIGNER.test(output) && (await askSigner(project, { cwd, env }));
  throw new UserError(`git commit: ${words || `it ended with code ${exitCode}`}${signer ? `; ${signer}` : ''}.`, 1);
}
