import { Journal } from '../../state/session/journal.js';
import { QUEUE, task, wogi } from '../support/queue.js';
import { BYPASS, bash, Sandbox } from '../support/sandbox.js';
import { largeTree, median, ms, row } from './measure.js';

/** Time and the peak memory of wogi's own process: the median of some runs. */
async function cost(box, args, rounds) {
  box.write({ '../peak.cjs': "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));" });
  const samples = [];
  for (let round = 0; round < rounds; round++) {
    const since = performance.now();
    const { stderr } = await box.wogi(args, { env: { NODE_OPTIONS: `--require ${box.path('../peak.cjs')}` } });
    samples.push([performance.now() - since, Number(/peak (\d+)\s*$/.exec(stderr)[1]) / 1024]);
  }
  return [0, 1].map((index) => median(samples.map((sample) => sample[index])));
}

async function tenfold(noun, usual, fill, jobs, rounds = 3) {
  const costs = [];
  for (const size of [usual, usual * 10]) {
    const box = await new Sandbox().serve({
      edit: [bash('echo 1 >> a'), bash('echo 2 >> a')],
      'make-': [bash('echo 1 >> a'), wogi('ask', { question: 'Which?', category: 'ux' })],
    });
    fill(box, size);
    const own = [];
    for (const args of Object.values(jobs)) own.push(await cost(box, args, rounds));
    costs.push(own);
    await box.close();
  }
  return Object.keys(jobs).map((name, index) => {
    const [small, large] = costs.map((own) => own[index]);
    const growth = [0, 1].map((part) => large[part] / small[part]);
    return row(
      `${name}, ${(usual * 10).toLocaleString('en')} ${noun}`,
      `${ms(large[0])} (${growth[0].toFixed(1)}×), ${large[1].toFixed(0)} MB (${growth[1].toFixed(1)}×)`,
      `a tenth as many: ${ms(small[0])}, ${small[1].toFixed(0)} MB`,
      'at most 10×',
      growth.every((factor) => factor <= 10),
    );
  });
}

function manyTasks(box, size) {
  const ready = Array.from({ length: size }, (_, n) => task(`t${n}`, { dependencies: n > 0 ? [`t${n - 1}`] : [] }));
  box.write({ '.workflow/config.json': {}, [QUEUE]: { ready } });
}

function manyEvents(box, size) {
  const journal = new Journal(box.located, 'old');
  const verdict = { gate: 'task', decision: 'deny', target: 'a', reason: 'No task.', next: '' };
  for (let n = 0; n < size; n++)
    journal.append({
      at: Date.now(),
      session: 'old',
      ...(n % 10 ? { type: 'note', kind: 'log', text: `${n}` } : { type: 'verdict', verdict }),
    });
}

export const tasks = () =>
  tenfold(
    'tasks',
    1000,
    manyTasks,
    {
      '`wogi task list`': ['task', 'list'],
      'A run that stops at a question': ['--headless', ...BYPASS],
      '`wogi task add`': ['task', 'add', 'More'],
    },
    1,
  );

export const events = () =>
  tenfold('events', 100_000, manyEvents, { '`wogi log`': ['log'], '`wogi stats`': ['stats'] });

export const files = () =>
  tenfold(
    'files',
    10_000,
    largeTree,
    {
      'Two changes, from no checkpoint': ['-p', 'edit', ...BYPASS],
      'Two changes, in the next session': ['-p', 'edit', ...BYPASS],
    },
    1,
  );
