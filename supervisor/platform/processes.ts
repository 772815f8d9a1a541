import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { attempt, errorCode } from '../../state/errors.js';
import { SESSION_VARIABLE } from '../../state/session/session-variable.js';
import { type ListedProcess, listProcesses, psColumn } from './ps.js';

export const NOT_A_PERSON =
  'Only a person can decide this, and this command runs under claude.\nUse the keys in wogi, or another terminal.';

/** One process may start another while the list is being read. */
const KILL_ROUNDS = 5;

/** Linux has it. Elsewhere, as on macOS, `ps` is asked. */
const hasProc = (): boolean => existsSync('/proc/self/stat');
const proc = (pid: number, name: string): string => attempt(() => readFileSync(`/proc/${pid}/${name}`, 'utf8')) ?? '';

const markOf = (session: string): string => `${SESSION_VARIABLE}=${session}`;

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !/\) Z /.test(proc(pid, 'stat'));
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

export const titleOf = async (pid: number): Promise<string> =>
  hasProc() ? proc(pid, 'cmdline').replaceAll('\0', ' ').trim() : psColumn(pid, 'args');

/** Whether a process has been suspended, as by Ctrl+Z. */
export const isStopped = async (pid: number): Promise<boolean> =>
  hasProc() ? /\) T /.test(proc(pid, 'stat')) : (await psColumn(pid, 'state')).startsWith('T');

/**
 * Whether a process descends from one of these sessions' claudes or, having been detached, still carries its mark.
 * It fails where that cannot be found out, so that nobody passes for a person by default.
 */
export async function runsUnderClaude(
  pid: number,
  sessions: readonly { id: string; claudePid?: number }[],
): Promise<boolean> {
  if (sessions.length === 0) return false;
  // This needs no `ps`, which claude's sandbox on macOS may not allow.
  if (pid === process.pid && sessions.some(({ id }) => id === process.env[SESSION_VARIABLE])) return true;

  const lookUp = hasProc() ? fromProc : byPid(await listProcesses());
  return lineage(pid, lookUp).some((ancestor) =>
    sessions.some(({ id, claudePid }) => ancestor.pid === claudePid || ancestor.words.includes(markOf(id))),
  );
}

/** Kills all that a session's claude has left running. It knows them by their mark. */
export async function killStrays(session: string): Promise<void> {
  const mark = markOf(session);
  const killed = new Set<number>([process.pid]);
  for (let round = 0; round < KILL_ROUNDS; round++) {
    const found = hasProc() ? markedInProc(mark) : markedOrBelow(await listProcesses(), mark);
    const strays = found.filter((pid) => !killed.has(pid));
    if (strays.length === 0) return;

    for (const pid of strays) {
      attempt(() => process.kill(pid, 'SIGKILL'));
      killed.add(pid);
    }
  }
}

const markedInProc = (mark: string): number[] =>
  readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && proc(pid, 'environ').split('\0').includes(mark));

/** `ps` may not show the environment of a system program, or of one that has set its title. Its parent's then counts. */
function markedOrBelow(processes: ListedProcess[], mark: string): number[] {
  const lookUp = byPid(processes.filter(({ pid }) => pid !== process.pid));
  return processes
    .map(({ pid }) => pid)
    .filter((pid) => lineage(pid, lookUp).some(({ words }) => words.includes(mark)));
}

type LookUp = (pid: number) => ListedProcess | undefined;

const fromProc: LookUp = (pid) => ({
  pid,
  parent: Number(/\) \S (\d+)[^)]*$/.exec(proc(pid, 'stat'))?.[1]),
  words: proc(pid, 'environ').split('\0'),
});

function byPid(processes: ListedProcess[]): LookUp {
  const known = new Map(processes.map((each) => [each.pid, each]));
  return (pid) => known.get(pid);
}

/** A process and its ancestors. */
function lineage(pid: number, lookUp: LookUp): ListedProcess[] {
  const found: ListedProcess[] = [];
  let next = lookUp(pid);
  while (next && !found.includes(next)) {
    found.push(next);
    next = next.parent > 0 && next.parent !== next.pid ? lookUp(next.parent) : undefined;
  }
  return found;
}
