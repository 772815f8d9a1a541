import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt, errorCode, UserError } from '../errors.js';
import { signatureOf } from '../files/signature.js';
import type { Project } from '../project/project.js';
import { shortHash } from '../text/hash.js';
import { makePrivateFolder } from './own-records.js';

/** WogiFlow's own lock is the same folder, with the same time-out. */
const STALE_MS = 30_000;
const PATIENCE_MS = 10_000;
/** No living wogi holds a lock for this long. */
const ABANDONED_MS = 1500;

/**
 * Takes a file's lock, and returns what releases it. The lock cannot say whose it is, so each taker first leaves a
 * claim. A lock that stands still beside a dead process's claim is broken at once, not after its time-out.
 */
export async function lock({ stateDir }: Project, path: string): Promise<() => void> {
  const { lockSync } = await import('proper-lockfile');
  const folder = join(stateDir, 'claims');
  const prefix = `${shortHash(path)}-`;
  const claim = join(folder, `${prefix}${process.pid}`);
  // In a container, the wogi that was killed had the same process id as this one.
  const isInherited = existsSync(claim);
  makePrivateFolder(folder);
  writeFileSync(claim, '');
  const deadClaims = (): string[] =>
    readdirSync(folder).filter(
      (name) => name.startsWith(prefix) && !attempt(() => process.kill(Number(name.slice(prefix.length)), 0)),
    );
  let seen = { lock: '', since: 0 };
  for (const deadline = performance.now() + PATIENCE_MS; ; ) {
    try {
      const release = lockSync(path, { realpath: false, stale: STALE_MS });
      return () => {
        release();
        rmSync(claim, { force: true });
      };
    } catch (error) {
      const now = performance.now();
      if (errorCode(error) !== 'ELOCKED' || now > deadline) rmSync(claim, { force: true });
      if (errorCode(error) !== 'ELOCKED') throw error;
      if (now > deadline)
        throw new UserError(`${path} is locked by another process.\nIf none is running, remove ${path}.lock.`, 1);
      const current = signatureOf(`${path}.lock`);
      if (current !== seen.lock) seen = { lock: current, since: now };
      if (now - seen.since > ABANDONED_MS && (isInherited || deadClaims().length > 0)) {
        for (const name of deadClaims()) rmSync(join(folder, name), { force: true });
        rmSync(`${path}.lock`, { recursive: true, force: true });
      }
      await sleep(5 + Math.random() * 20);
    }
  }
}
