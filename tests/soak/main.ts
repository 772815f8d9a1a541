// `npm run soak [SEED [TASKS]]`: a headless queue under random kills of wogi and of claude.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { attempt } from '../../state/errors.js';
import { runningSessions } from '../../supervisor/platform/running-sessions.js';
import { DONE, subjects, summaries, task, withQueue, wogi, write } from '../support/queue.js';
import { BYPASS, Sandbox } from '../support/sandbox.js';

const [seed = 1, size = 50] = process.argv.slice(2).map(Number);
const draws = fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: 100_000 }).values();
const random = () => draws.next().value / 1000;

const ids = Array.from({ length: size }, (_, index) => `t${String(index).padStart(3, '0')}`);
const tasks = ids.map((id, index) =>
  task(id, { dependencies: index > 0 && random() < 0.4 ? [ids[Math.floor(random() * index)]] : [] }),
);
const steps = (id) => [wogi('note', { kind: 'finding', text: id }), write(id), DONE];
const script = ids.flatMap((id) => [`make-${id}.`, `Go on. ${id}`].map((cue) => [cue, steps(id)]));
const box = await withQueue(new Sandbox(), tasks, Object.fromEntries(script));

const kills = { wogi: 0, claude: 0 };
for (let exitCode; exitCode !== 0; ) {
  const child = box.wogi(['--headless', ...BYPASS]);
  while (!(await Promise.race([child, sleep(300 + random() * 3000)]))) {
    const victim = random() < 0.5 ? 'wogi' : 'claude';
    const pid = victim === 'wogi' ? child.pid : runningSessions(box.located)[0]?.claudePid;
    if (pid && attempt(() => process.kill(pid, 'SIGKILL'))) kills[victim] += 1;
  }
  const result = await child;
  exitCode = result.exitCode;
  assert.ok(!exitCode, `wogi ended with ${exitCode} in ${box.root}\n${result.stdout}\n${result.stderr}`);
}

const titles = tasks.map(({ title }) => title);
assert.deepEqual(subjects(box).sort(), titles, `one commit each, in ${box.root}`);
for (const id of ids)
  assert.match(
    box.sh(`git log --format=%s -- ${id}.txt`),
    new RegExp(`^make-${id}.$`),
    `${id}'s own file, in ${box.root}`,
  );
assert.deepEqual(
  (await box.json(['task', 'list', '--all'])).map(({ id, status }) => `${id} ${status}`).sort(),
  ids.map((id) => `${id} done`),
);
assert.deepEqual(
  summaries(box)
    .flatMap(({ completed }) => completed.map(({ taskId }) => taskId))
    .sort(),
  ids,
  `in one summary each, in ${box.root}`,
);
assert.deepEqual(
  box
    .read('.workflow/state/request-log.md')
    .match(/(?<=\*\*Task\*\*: )\S+/g)
    .sort(),
  ids,
);
const stored = [box.path('.workflow'), box.located.stateDir].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith('.json') ? join(folder, name) : [])),
);
// An empty checkpoint record is a number that was taken and not used.
for (const path of stored)
  assert.doesNotThrow(() => JSON.parse(readFileSync(path, 'utf8') || (path.includes('/records/') && '{}') || ''), path);
console.log(
  `Seed ${seed}: ${size} tasks completed once each, under ${kills.wogi} kills of wogi and ${kills.claude} of claude; ${stored.length} state files are whole.`,
);
await box.close();
process.exit(0);
