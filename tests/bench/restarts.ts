import { setTimeout as sleep } from 'node:timers/promises';
import { runningSessions } from '../../supervisor/platform/running-sessions.js';
import { DONE, task, withQueue, write } from '../support/queue.js';
import { CLAUDE } from '../support/repo.js';
import { BYPASS, Sandbox } from '../support/sandbox.js';
import { KEYS, until } from '../support/virtual-terminal.js';
import { interleaved, median, memoryMb, ratioRow, row } from './measure.js';

const ids = Array.from({ length: 6 }, (_, index) => `t${index}`);

/** The times from each task's last reply to the next task's first request. */
async function gaps(work) {
  const marks = [];
  const mark = async () => marks.push(performance.now());
  const script = ids.map((id) => [`make-${id}.`, [{ ...write(id), when: mark }, DONE, { say: 'Done.', when: mark }]]);
  const box = await withQueue(
    new Sandbox(),
    ids.map((id) => task(id)),
    Object.fromEntries(script),
  );
  await work(box, () => until(() => marks.length === 2 * ids.length));
  await box.close();
  return ids.slice(1).map((_, index) => marks[2 * index + 2] - marks[2 * index + 1]);
}

async function bareLaunch(isPrint) {
  let askedAt;
  const box = await new Sandbox().serve({ hello: [{ say: 'Hi.', when: async () => (askedAt = performance.now()) }] });
  const since = performance.now();
  if (isPrint) await box.run(CLAUDE, ['-p', 'hello', ...BYPASS]);
  else box.terminal(CLAUDE, [...BYPASS, 'hello']);
  await until(() => askedAt);
  await box.close();
  return askedAt - since;
}

export async function boundary() {
  const inTerminal = async (box, finished) => {
    (await box.start()).send(KEYS.f3);
    await finished();
  };
  const [tui, bare, headless, print] = await interleaved(5, [
    () => gaps(inTerminal),
    () => bareLaunch(false),
    () => gaps((box) => box.headless()),
    () => bareLaunch(true),
  ]);
  return [
    ratioRow("A task's end to the next one's first request", median(tui.flat()), 'a bare launch', median(bare), 1.25),
    ratioRow('The same, headless', median(headless.flat()), 'a bare `claude -p`', median(print), 1.25),
  ];
}

export async function restarts() {
  const box = await new Sandbox().serve();
  const terminal = await box.start();
  const session = () => runningSessions(box.located)[0];
  const samples = [];
  for (let round = 0; round < 50; round++) {
    const { claudePid } = session();
    terminal.send(`${KEYS.prefix}r`);
    await until(() => session().claudePid !== claudePid);
    await terminal.ready();
    await sleep(300);
    samples.push(memoryMb(session().pid, 'VmRSS'));
  }
  await box.close();
  const [early, late] = [median(samples.slice(10, 20)), median(samples.slice(40))];
  return [
    row(
      'Memory after 41 to 50 restarts',
      `${late.toFixed(0)} MB`,
      `after 11 to 20: ${early.toFixed(0)} MB`,
      'within 10%',
      late <= early * 1.1,
    ),
  ];
}
