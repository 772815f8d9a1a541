import { expect, test } from 'vitest';
import { findTask } from '../../../state/tasks/queue.js';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import { mergeDocument } from '../../../supervisor/tasks/transfer/updates.js';
import { PlayedSession, repositoryWith, writeAndFinish } from '../../support/played-session.js';
import { subjects, task } from '../../support/queue.js';

const SPEC = '.workflow/changes/a.md';
const part = (text) => `<!-- wogi:spec -->\n\n${text}\n\n<!-- /wogi:spec -->`;

test.each([
  ['the worker alone has changed it', 'old', 'old', 'new', 'new'],
  ['both have changed an artifact', 'old', 'mine', 'new', undefined],
  ['both have created an artifact', undefined, 'mine', 'new', undefined],
  [
    'each has changed their own part of a spec',
    `# A\n\n${part('old')}\n`,
    `# Mine\n\n${part('old')}\n`,
    `# A\n\n${part('new')}\n`,
    `# Mine\n\n${part('new')}\n`,
  ],
  ['each has created a spec', undefined, '# Mine\n', `# A\n\n${part('new')}\n`, `# Mine\n\n${part('new')}\n`],
  [
    "both have changed the agent's part",
    `# A\n\n${part('old')}\n`,
    `# A\n\n${part('mine')}\n`,
    `# A\n\n${part('new')}\n`,
    undefined,
  ],
])('a document is merged, or not, where %s', (_what, before, persons, workers, merged) => {
  expect(mergeDocument(before, persons, workers)).toBe(merged);
});

test('what the person changes while a worker runs stays: the spec, and the fields of the task', async () => {
  const box = await repositoryWith([task('a')], { files: { [SPEC]: '# A\n' } });
  async function agent(worker, id) {
    box.write({ [SPEC]: '# A\n\nKeep it short.\n' });
    await new TaskStore(box.located).apply({ type: 'edit', id, fields: { level: 'L2', title: 'Renamed' } });
    await writeAndFinish(worker, id);
  }
  const summary = await (await PlayedSession.open(box, { workers: 1, agent })).run();

  expect(summary.exitCode).toBe(0);
  expect(box.read(SPEC)).toBe('# A\n\nKeep it short.\n');
  expect(findTask(box.located, 'a')).toMatchObject({ level: 'L2', title: 'Renamed' });
});

test("where both have changed a spec, the person's stays and is worked to, and the worker's is kept beside it", async () => {
  const spec = (file) => `# A\n\n${part(`## Files to Change\n\n- \`${file}\``)}\n`;
  const box = await repositoryWith([task('a')], { files: { [SPEC]: spec('old.txt') } });
  async function agent(worker, id) {
    if (box.read(SPEC) === spec('mine.txt')) return writeAndFinish(worker, 'mine');
    box.write({ [SPEC]: spec('mine.txt') });
    await worker.tool('spec_submit', { summary: 'Its own plan', files: ['a.txt'], criteria: [] });
    return writeAndFinish(worker, id);
  }
  const session = await PlayedSession.open(box, { workers: 1, agent });
  await session.run();

  expect(box.read(SPEC)).toBe(spec('mine.txt'));
  expect(box.read('.workflow/changes/a.worker.md')).toContain('Its own plan');
  expect(session.of('notice').map(({ text }) => text)).toContainEqual(expect.stringContaining('a.worker.md'));
  expect(subjects(box)).toEqual(['make-a.']);
  expect(box.read('mine.txt')).toBe('mine\n');
});

test('a task that a worker queues after it has finished arrives, once', async () => {
  const box = await repositoryWith([task('a')]);
  async function agent(worker, id) {
    await writeAndFinish(worker, id);
    if (id === 'a') await worker.tool('task_add', { title: 'Follow up', type: 'chore', level: 'L3' });
  }
  await (await PlayedSession.open(box, { workers: 1, agent })).run();
  expect(subjects(box)).toEqual(['make-a.', 'Follow up']);
});
