import { messageOf } from '../../../state/errors.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { fromBytes, git } from '../../platform/git/run.js';
import { runDetached } from './run-detached.js';

const PATIENCE_SECONDS = 10;

/** After gpg has failed to sign a commit: has it sign an empty text as git would, and returns what it says. */
export async function askSigner(project: Project, { cwd, env }: { cwd: string; env: Environment }): Promise<string> {
  const ask = async (...args: string[]): Promise<string> => fromBytes(await git(args, { cwd, env, accept: [1] }));
  const isX509 = (await ask('config', 'gpg.format')) === 'x509';
  const program = isX509
    ? (await ask('config', 'gpg.x509.program')) || 'gpgsm'
    : (await ask('config', 'gpg.openpgp.program')) || (await ask('config', 'gpg.program')) || 'gpg';
  const key = (await ask('config', 'user.signingKey')) || (await ask('var', 'GIT_COMMITTER_IDENT')).replace(/>.*/, '>');

  try {
    const args = ['--status-fd=2', '-bsau', key];
    const { exitCode, output } = await runDetached(project, program, args, { cwd, env, seconds: PATIENCE_SECONDS });
    const words = exitCode === 0 ? '' : oneLine(output.replace(/^\[GNUPG:\].*/gm, ''));
    return words ? `${program} says: ${clip(words, 300)}` : `the signer is ${program}`;
  } catch (error) {
    return `the signer cannot be run: ${messageOf(error)}`;
  }
}
