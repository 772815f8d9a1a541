import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { attempt, errorCode } from '../../state/errors.js';
import { SESSION_VARIABLE } from '../../state/session/session-variable.js';

export const NOT_A_PERSON =
  'Only a person can decide this, and this command runs under claude.\nUse the keys in wogi, or another terminal.';

const hasProc = (): boolean => existsSync('/proc/self/stat');
const proc = (pid: number, name: string): string => attempt(() => readFileSync(`/proc/${pid}/${name}`, 'utf8')) ?? '';

async function ps(pid: number, ...args: string[]): Promise<string> {
  const { execa } = await import('execa');
  return (await execa('ps', [...args, '-p', String(pid)], { timeout: 2000, reject: false })).stdout ?? '';
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !/\) Z /.test(proc(pid, 'stat'));
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

export const titleOf = async (pid: number): Promise<string> =>
  (hasProc() ? proc(pid, 'cmdline').replaceAll('\0', ' ') : await ps(pid, '-o', 'args=')).trim();

/** A process and its ancestors. */
async function lineage(pid: number): Promise<number[]> {
  const parent = Number(hasProc() ? /\) \S (\d+)[^)]*$/.exec(proc(pid, 'stat'))?.[1] : await ps(pid, '-o', 'ppid='));
  return parent > 0 && parent !== pid ? [pid, ...(await lineage(parent))] : [pid];
}

/** Whether a process descends from one of these sessions' claudes or, having been detached, still carries its mark. */
export async function runsUnderClaude(
  pid: number,
  sessions: readonly { id: string; claudePid?: number }[],
): Promise<boolean> {
  if (sessions.length === 0) return false;
  for (const ancestor of await lineage(pid)) {
    const environment = hasProc() ? proc(ancestor, 'environ') : await ps(ancestor, '-E', '-ww', '-o', 'command=');
    if (
      sessions.some(({ id, claudePid }) => ancestor === claudePid || environment.includes(`${SESSION_VARIABLE}=${id}`))
    )
      return true;
  }
  return false;
}

/** Kills all that a session's claude has left running. It knows them by their mark, which takes Linux's `/proc`. */
export function killStrays(session: string): void {
  const isMarked = (pid: number): boolean =>
    pid !== process.pid && proc(pid, 'environ').split('\0').includes(`${SESSION_VARIABLE}=${session}`);
  // One may start another while the list is being read.
  for (let round = 0; round < 5 && hasProc(); round++) {
    const strays = readdirSync('/proc').map(Number).filter(Boolean).filter(isMarked);
    if (strays.length === 0) return;
    for (const pid of strays) attempt(() => process.kill(pid, 'SIGKILL'));
  }
}

/** Whether a process has been suspended, as by Ctrl+Z. */
export const isStopped = async (pid: number): Promise<boolean> =>
  hasProc() ? /\) T /.test(proc(pid, 'stat')) : (await ps(pid, '-o', 'state=')).trim().startsWith('T');
