import { UserError } from '../../state/errors.js';

/** A busy machine takes a while to list every process with its environment. */
const TIMEOUT_MS = 10_000;

export interface ListedProcess {
  pid: number;
  parent: number;
  /** Its arguments and then its environment, split at spaces. macOS hides the environment of some programs. */
  words: string[];
}

/** One column for one process. Empty if it is gone, or `ps` cannot be run. */
export async function psColumn(pid: number, column: string): Promise<string> {
  return (await ps(['-ww', '-o', `${column}=`, '-p', String(pid)])).output.trim();
}

/** Every process, for a system without `/proc`. */
export async function listProcesses(): Promise<ListedProcess[]> {
  const columns = ['-o', 'pid=', '-o', 'ppid=', '-o', 'command='];
  // macOS shows the environment with -E, and other systems with e.
  const first = await ps(['-A', '-E', '-ww', ...columns]);
  const { output, fault } = first.fault ? await ps(['axeww', ...columns]) : first;
  if (fault) throw new UserError(`The running processes cannot be listed: ${first.fault}`, 1);

  return output.split('\n').flatMap((line) => {
    const [pid, parent, ...words] = line.trim().split(/\s+/);
    return Number(pid) > 0 ? { pid: Number(pid), parent: Number(parent), words } : [];
  });
}

async function ps(args: string[]): Promise<{ output: string; fault?: string }> {
  const { execa } = await import('execa');
  // With none of wogi's variables, it carries no session's mark, and nothing changes its format.
  const env = { PATH: `${process.env.PATH}:/bin:/usr/bin`, LC_ALL: 'C' };
  const result = await execa('ps', args, {
    env,
    extendEnv: false,
    stdin: 'ignore',
    timeout: TIMEOUT_MS,
    reject: false,
  });
  const fault = result.failed ? (result.stderr || result.shortMessage)?.split('\n')[0] : undefined;
  return { output: result.stdout ?? '', fault };
}
