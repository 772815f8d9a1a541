import type { ChildProcess } from 'node:child_process';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../../state/errors.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { printable } from '../../../state/text/printable.js';
import { randomHex } from '../../../state/text/random.js';
import { maskSecrets } from '../../../state/text/secrets.js';

/** How long an interrupted hook has to put back what it has stashed. */
const GRACE_MS = 5000;
const POLL_MS = 50;

/**
 * In a session of its own, a hook or a signer cannot read the person's keys from the terminal, and ends with git. The
 * output goes to a file, since a job that a hook leaves in the background would hold a pipe open.
 */
export async function runDetached(
  { stateDir }: Project,
  program: string,
  args: string[],
  { cwd, env, seconds }: { cwd: string; env: Environment; seconds: number },
): Promise<{ exitCode: number | null; isTimedOut: boolean; output: string }> {
  makePrivateFolder(stateDir);
  const path = join(stateDir, `commit-${randomHex(4)}.log`);
  const file = await open(path, 'a', 0o600);
  let ending: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;

  try {
    const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', file.fd, file.fd] });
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
