import { Sandbox } from '../support/sandbox.js';
import { interleaved, median, ratioRow } from './measure.js';

const WORDS =
  'log cache payment retry coupon total session token index queue upload render export invoice search'.split(' ');

const timed = (box, args) => async () => {
  const since = performance.now();
  const { exitCode, stderr } = await box.wogi(args);
  if (exitCode !== 0) throw new Error(stderr);
  return performance.now() - since;
};

export async function recall() {
  const entry = (_, n) => {
    const words = [1, 7, 31, 101].map((step) => WORDS[Math.floor(n / step) % WORDS.length]).join(' and the ');
    return `### R-${n} | 2026-0${1 + (n % 9)}-01\n**Type**: fix\n**Task**: wf-${n}\n**Request**: "Mend the ${words}"\n**Result**: The ${words} work again, for case ${n}\n**Files**: src/part${n % 200}.ts\n`;
  };
  const box = new Sandbox({
    files: {
      '.workflow/config.json': {},
      '.workflow/state/request-log.md': Array.from({ length: 10_000 }, entry).join('\n'),
    },
  });
  const [own, status] = await interleaved(15, [timed(box, ['recall', 'logging', 'payments']), timed(box, ['status'])]);
  await box.close();
  return [ratioRow('`wogi recall`, 10,000 entries', median(own), '`wogi status`', median(status), 2)];
}
