import { ChildProcess } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { StreamTransport } from '../../../supervisor/claude/stream.js';
import { git } from '../../../supervisor/platform/git/run.js';

const GONE = '/no/such/folder';

/** Stands in for Node's own kill, which would send the signal to an unrelated process. */
function watchKills() {
  const kill = vi.spyOn(ChildProcess.prototype, 'kill').mockReturnValue(false);
  onTestFinished(() => kill.mockRestore());
  return kill;
}

test('cancelling a git that could not start signals no process', async () => {
  const kill = watchKills();
  await expect(git(['status'], { cwd: GONE, signal: AbortSignal.abort() })).rejects.toThrow(/canceled.*ENOENT/s);
  expect(kill).not.toHaveBeenCalled();
});

test('ending a claude that could not start signals no process', async () => {
  const kill = watchKills();
  const transport = new StreamTransport(() => {});
  const { exited } = transport.start({ file: process.execPath, argv: [], cwd: GONE, env: {} });
  transport.terminate();
  expect(await exited).toBe(1);
  expect(kill).not.toHaveBeenCalled();
});

test('a claude that did start is still ended', async () => {
  const transport = new StreamTransport(() => {});
  const { exited } = transport.start({ file: '/bin/sleep', argv: ['60'], cwd: '/', env: {} });
  transport.terminate();
  expect(await exited).toBe(143);
});
