import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DONE, task, withQueue, wogi, write } from '../support/queue.js';
import { ROOT } from '../support/repo.js';
import { BYPASS, bash, finding, REVIEW, review, Sandbox } from '../support/sandbox.js';
import { publicInterface } from './interface.js';
import { pack, portable, READINGS } from './stored.js';

const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const folder = join(ROOT, 'tests/releases', version);
if (existsSync(folder)) {
  console.error(`${version} is recorded already, and is never written again. Raise the version first.`);
  process.exit(1);
}
mkdirSync(folder);

const asking = (id) => [
  write(id),
  wogi('note', { kind: 'decision', text: `Keep ${id} small` }),
  wogi('ask', { question: `Red or blue, for ${id}?`, category: 'ux' }),
];
const box = new Sandbox({ files: { 'notes.txt': 'mine\n', [REVIEW]: review(finding('F1')) } });
box.configure({ notify: 'off', checkpoints: { keepDays: 36_500 } });
await withQueue(
  box,
  [task('a'), task('b')],
  { 'make-b.': asking('b'), 'make-c.': asking('c'), 'make-d.': [write('d'), DONE] },
  { scripts: { test: 'test -f a.txt' } },
);
await box.wogi(['init', '--yes']);
await box.wogi(['rule', 'add', 'No logging', '--forbid', 'console\\.log']);
await box.headless();
await box.wogi(['task', 'add', 'make-c.', '--level', 'L3']);
await box.headless([...BYPASS, '--workers', '2']);
await box.play([wogi('task_start', { title: 'make-d.', type: 'fix', level: 'L3' }), bash('rm notes.txt')]);
await box.wogi(['grant', '--scope', 'all']);

const readings = Object.fromEntries(
  await Promise.all(READINGS.map(async (args) => [args.join(' '), await box.json(args)])),
);
const lines = (entries) =>
  `{\n${Object.entries(entries)
    .map((entry) => entry.map((part) => JSON.stringify(part)).join(': '))
    .join(',\n')}\n}\n`;
writeFileSync(join(folder, 'stored.json'), lines(pack(box)));
writeFileSync(join(folder, 'readings.json'), portable(box, lines(readings)));
writeFileSync(join(folder, 'interface.txt'), `${(await publicInterface()).join('\n')}\n`);
await box.close();
