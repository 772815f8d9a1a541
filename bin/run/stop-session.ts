import { execa } from 'execa';
import * as z from 'zod';
import { attempt } from '../../state/errors.js';
import { systemClock } from '../../supervisor/platform/clock.js';
import { isAlive } from '../../supervisor/platform/processes.js';

const PATIENCE_MS = 10_000;
const POLL_MS = 20;

const sessionList = z.array(z.object({ pid: z.number().optional(), sessionId: z.string().optional() }));

/**
 * Runs `claude stop`, and waits until the background session has ended. Claude returns earlier than that, and refuses
 * to resume the conversation in between, so `wogi stop ID; wogi --resume ID` would fail on a busy machine.
 */
export async function stopSession(claude: string, id: string, stop: () => Promise<number>): Promise<number> {
  const pid = await findProcess(claude, id);
  const exitCode = await stop();
  if (exitCode !== 0 || pid === undefined) return exitCode;

  const deadline = systemClock.elapsed() + PATIENCE_MS;
  while (isAlive(pid) && systemClock.elapsed() < deadline) await systemClock.sleep(POLL_MS);
  if (isAlive(pid)) process.stderr.write(`wogi: The session has not ended yet. Its process is ${pid}.\n`);
  return exitCode;
}

/** If claude cannot list its sessions there is nothing to wait for, and `claude stop` reports any real trouble. */
async function findProcess(claude: string, id: string): Promise<number | undefined> {
  const { stdout } = await execa(claude, ['agents', '--json'], {
    stdin: 'ignore',
    timeout: PATIENCE_MS,
    reject: false,
  });
  const sessions = attempt(() => sessionList.parse(JSON.parse(stdout)));
  return sessions?.find(({ sessionId }) => sessionId?.startsWith(id))?.pid;
}
