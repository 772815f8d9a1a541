import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { attempt, errorCode } from '../../state/errors.js';
import { SESSION_VARIABLE } from '../claude/launch/launch.js';

export const NOT_A_PERSON =
  'Only a person can decide this, and this command runs under claude.\nUse the keys in wogi, or another terminal.';

const hasProc = (): boolean => existsSync('/proc/self/stat');
const proc = (pid: number, name: string): string => attempt(() => readFileSync(`/proc/${pid}/${name}`, 'utf8')) ?? '';
const ps = (pid: number, ...args: string[]): string =>
  attempt(() => execFileSync('ps', [...args, '-p', String(pid)], { encoding: 'utf8', timeout: 2000 })) ?? '';

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !/\) Z /.test(proc(pid, 'stat'));
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

export const titleOf = (pid: number): string =>
  (hasProc() ? proc(pid, 'cmdline').replaceAll('\0', ' ') : ps(pid, '-o', 'args=')).trim();

/** A process and its ancestors. */
function lineage(pid: number): number[] {
  const parent = Number(hasProc() ? /\) \S (\d+)[^)]*$/.exec(proc(pid, 'stat'))?.[1] : ps(pid, '-o', 'ppid='));
  return parent > 0 && parent !== pid ? [pid, ...lineage(parent)] : [pid];
}

/** Whether a process descends from one of these sessions' claudes or, having been detached, still carries its mark. */
export function runsUnderClaude(pid: number, sessions: readonly { id: string; claudePid?: number }[]): boolean {
  if (sessions.length === 0) return false;
  return lineage(pid).some((ancestor) => {
    const environment = hasProc() ? proc(ancestor, 'environ') : ps(ancestor, '-E', '-ww', '-o', 'command=');
    return sessions.some(
      ({ id, claudePid }) => ancestor === claudePid || environment.includes(`${SESSION_VARIABLE}=${id}`),
    );
  });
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
