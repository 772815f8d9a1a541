import { fromBytes, git } from '../../platform/git/run.js';

const DEFAULT_PROGRAMS: Record<string, string> = { openpgp: 'gpg', ssh: 'ssh-keygen', x509: 'gpgsm' };

/** What signs the repository's commits, if anything does. Older gits say only that signing failed. */
export async function describeSigner(cwd: string): Promise<string | undefined> {
  const setting = async (...args: string[]): Promise<string> =>
    fromBytes(await git(['config', ...args], { cwd, accept: [1, 128] }));
  if ((await setting('--type=bool', 'commit.gpgSign')) !== 'true') return undefined;

  const format = (await setting('gpg.format')) || 'openpgp';
  const program =
    (await setting(`gpg.${format}.program`)) ||
    (format === 'openpgp' && (await setting('gpg.program'))) ||
    DEFAULT_PROGRAMS[format];
  return `commit.gpgSign is on, and ${program} has to sign without asking for a passphrase`;
}
