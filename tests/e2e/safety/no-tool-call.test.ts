import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import { task, withQueue, wogi } from '../../support/queue.js';
import { call } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';
import { KEYS, until } from '../../support/virtual-terminal.js';

const finished = (box, label) =>
  until(async () => (await box.json(['checkpoints'])).find((each) => each.call === label && !each.running));

test('/rewind and !command are checkpoints, and the agent is told of its task again', async () => {
  const box = await withQueue(sandbox(), [task('a')], {}, { gates: { 'research-evidence': 'off' } });
  writeFiles(box.home, { '.profile': 'mine\n' });
  box.script['the first'] = [
    wogi('task_start', { id: 'a' }),
    call('Write', { file_path: box.path('a.txt'), content: 'a\n' }),
    { say: 'Written.' },
  ];
  box.script['go on'] = [{ say: 'Going on.' }];
  const terminal = await box.start();
  await terminal.prompt('the first');
  await terminal.sees('Written.');

  await terminal.prompt('/rewind');
  await terminal.sees('(current)');
  terminal.send(KEYS.up);
  await terminal.choose('(current)');
  await terminal.choose('Restore code and conversation');
  expect((await finished(box, '/rewind')).changes).toEqual([{ path: 'a.txt', change: 'deleted' }]);
  expect(new TaskStore(box.located).get('a').progress.changed).toEqual({});

  terminal.send('\x15');
  await terminal.prompt('go on');
  await terminal.sees('Going on.');
  expect(box.heard).not.toContain('Written.');
  expect(box.heard).toContain(task('a').title);

  terminal.send('!');
  await terminal.sees(/^!/m, 'pane');
  terminal.send('sleep 2; rm ~/.profile');
  await terminal.sees('rm ~/.profile');
  terminal.send(KEYS.enter);
  expect((await finished(box, '! sleep 2; rm ~/.profile')).changes).toEqual([
    { path: '~/.profile', change: 'deleted' },
  ]);
  await box.wogi(['undo', '--yes']);
  expect(readFileSync(join(box.home, '.profile'), 'utf8')).toBe('mine\n');
});

test('wogi review reports what the lint script has fixed in place, and wogi undo reverses it', async () => {
  const lint = 'echo "let a;" > untidy.js';
  const reviewers = { logic: false, security: false, architecture: false };
  const box = await withQueue(sandbox(), [], {}, { scripts: { lint }, reviewers });
  await new TaskStore(box.located).apply({ type: 'consent', commands: [lint] });
  box.write({ 'untidy.js': 'var a;\n' });

  const { stdout } = await box.wogi(['review']);
  expect(stdout).toContain(`untidy.js changed while wogi ran \`${lint}\`. "wogi undo 1" reverses that.`);
  await box.wogi(['undo', '--yes']);
  expect(box.read('untidy.js')).toBe('var a;\n');
});
