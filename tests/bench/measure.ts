import { readFileSync } from 'node:fs';

export const WINDOW = { cols: 200, rows: 50 };

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
export const median = (values) => percentile(values, 0.5);

export const ms = (value) => `${value.toFixed(value < 10 ? 2 : 0)} ms`;

/** One row of the report. */
export const row = (measure, wogi, peer, target, isMet) => ({
  measure,
  wogi,
  peer,
  target,
  result: isMet ? 'met' : 'MISSED',
});

export const ratioRow = (measure, own, peerName, peer, most) =>
  row(
    measure,
    `${ms(own)} (${(own / peer).toFixed(2)}×)`,
    `${peerName}: ${ms(peer)}`,
    `at most ${most}×`,
    own <= peer * most,
  );

export const memoryMb = (pid, field) =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** Time on a core, of all the process's threads, in clock ticks of 10 ms. */
export function cpuMs(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

/** Runs each contender in turn, round after round, so that a busy moment falls on all of them. */
export async function interleaved(rounds, contenders) {
  const samples = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) samples[index].push(await contender(round));
  }
  return samples;
}

export function largeTree(box, size = 10_000) {
  for (let file = 0; file < size; file++)
    box.write({ [`src/${file % 20}/${file % 500}/${file}.ts`]: `export const n = ${file};\n`.repeat(30) });
  box.sh('git init -q; git add -A; git -c gc.auto=0 commit -qm all; sleep 2; git status');
}
