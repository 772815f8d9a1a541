import { expect, test } from 'vitest';
import { DONE, subjects, task, withQueue, wogi, write } from '../../support/queue.js';
import { bash, call } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

const START = wogi('task_start', { title: 'Greet', type: 'bugfix', level: 'L3' });

test("in a monorepo's package, its own tests decide, and wogi's live state stays out of git", async () => {
  const box = await served(
    {},
    { files: { 'package.json': {}, 'api/package.json': { scripts: { test: 'test -f b.txt' } } } },
  );
  const inPackage = { cwd: box.path('api') };
  box.sh('git init -q');
  await box.wogi(['init', '--yes'], inPackage);
  const told = await box.play(
    [START, write('a'), DONE, write('b'), DONE, bash('git add -A && git commit -qm Greet')],
    inPackage,
  );
  expect([told[2], told[4]]).toEqual([expect.stringContaining('tests: failed'), expect.stringContaining('is done')]);
  expect(box.sh('git ls-files api/.workflow/state api/b.txt')).toBe('api/b.txt');
});

test('where git tracks the queue, a task outlives a stash', async () => {
  const box = await withQueue(sandbox({ files: { '.workflow/state/workflow-phase.json': {} } }), []);
  const told = await box.play([
    START,
    bash('echo hi >> README.md'),
    bash('git stash'),
    bash('ls'),
    bash('git stash pop'),
    DONE,
  ]);
  expect([told[5], box.read('README.md')]).toEqual([expect.stringContaining('is done'), 'A shop.\nhi\n']);
});

test('a rebase with a conflict needs no task', async () => {
  const box = await withQueue(sandbox(), []);
  box.sh('git branch topic && echo Ours. > README.md && git commit -qam Ours');
  box.sh('git switch -q topic && echo Theirs. > README.md && git commit -qam Theirs');
  const file_path = box.path('README.md');
  const told = await box.play(
    [
      bash('git rebase main'),
      call('Read', { file_path }),
      call('Write', { file_path, content: 'Both.\n' }),
      bash('git add README.md && GIT_EDITOR=true git rebase --continue'),
    ],
    { prompt: 'rebase onto main' },
  );
  expect(told[0]).toContain('CONFLICT');
  expect([subjects(box), box.sh('git show topic:README.md')]).toEqual([['Ours', 'Theirs'], 'Both.']);
  expect((await box.wogi(['task', 'list', '--all'])).stdout).toContain('No tasks');
});

test('the agent drops a task only once the person has spoken', async () => {
  const box = await withQueue(sandbox(), []);
  const drop = wogi('task_drop', { reason: 'No longer wanted' });
  expect((await box.play([START, drop]))[1]).toContain('has not called');
  await box.play([drop], { prompt: 'actually, forget that' });
  expect((await box.wogi(['task', 'list', '--all'])).stdout).toMatch(/dropped.*Greet/);
});

test('a task that git took out of the queue is not taken back from the wogi that has started it meanwhile', async () => {
  const box = await withQueue(sandbox(), [task('a')]);
  const elsewhere = { ...bash('ls'), when: () => box.play([wogi('task_start', { id: 'a' })], { prompt: 'second' }) };
  const steps = [wogi('task_start', { id: 'a' }), bash('git stash'), bash('ls'), elsewhere, wogi('status')];
  expect((await box.play(steps)).at(-1)).toContain('No task is open');
});
