import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../state/errors.js';
import { DONE, subjects, task, withQueue, write } from '../support/queue.js';
import { BYPASS, Sandbox } from '../support/sandbox.js';
import { memoryMb, row } from './measure.js';

const REPLY_MS = 4000;
const ids = Array.from({ length: 12 }, (_, index) => `t${String.fromCharCode(97 + index)}`);

async function drain(workers) {
  const slow = (step) => ({ ...step, when: () => sleep(REPLY_MS) });
  const script = ids.map((id) => [`make-${id}.`, [write(id), DONE, { say: 'Done.' }].map(slow)]);
  const box = await withQueue(
    new Sandbox(),
    ids.map((id) => task(id)),
    Object.fromEntries(script),
  );
  const since = performance.now();
  const child = box.wogi(['--headless', '--workers', String(workers), ...BYPASS]);
  let peak = 0;
  while (!(await Promise.race([child, sleep(500)]))) peak = attempt(() => memoryMb(child.pid, 'VmHWM')) || peak;
  const seconds = (performance.now() - since) / 1000;
  if (subjects(box).length !== ids.length) throw new Error((await child).stdout);
  await box.close();
  return { seconds, peak };
}

export async function workers() {
  const [one, four] = [await drain(1), await drain(4)];
  const speedUp = one.seconds / four.seconds;
  return [
    row(
      '12 tasks with 4 workers',
      `${four.seconds.toFixed(0)} s (${speedUp.toFixed(2)}× as fast)`,
      `1 worker: ${one.seconds.toFixed(0)} s`,
      'at least 3×',
      speedUp >= 3,
    ),
    {
      measure: "wogi's peak memory for each added worker",
      wogi: `${((four.peak - one.peak) / 3).toFixed(1)} MB`,
      peer: `with 1 worker: ${one.peak.toFixed(0)} MB`,
      target: 'none',
      result: '',
    },
  ];
}
