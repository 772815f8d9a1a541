import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readText } from '../../../state/files/read.js';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { PlayedSession, repositoryWith, runOnce, TEST, writeAndFinish } from '../../support/played-session.js';
import { subjects, task } from '../../support/queue.js';

const read = (folder, name) => readText(join(folder, name));
const worktrees = (box) => box.sh('git worktree list').split('\n').length - 1;

test("of two workers' tasks that fail together only one lands, although the tests write a report", async () => {
  const box = await repositoryWith([task('a'), task('b')], { config: { autonomy: { maxReworks: 0 } } });
  box.onTest = (folder) => {
    writeFiles(folder, { 'report.txt': 'Ran.\n' });
    return !(read(folder, 'a.txt') && read(folder, 'b.txt'));
  };
  const summary = await (await PlayedSession.open(box, { workers: 2, agent: writeAndFinish })).run();

  expect(summary).toMatchObject({
    exitCode: 3,
    skippedTasks: [{ reason: expect.stringContaining('Together with it') }],
  });
  expect(subjects(box)).toHaveLength(1);
  expect(box.read('report.txt')).toBeUndefined();
});

test("a file that is saved in a worktree after its worker's checks is checked before it lands", async () => {
  const box = await repositoryWith([task('a')], { config: { autonomy: { maxReworks: 0 } } });
  box.onTest = (folder) => read(folder, 'a.txt') === 'a\n';
  const { summary } = await runOnce(box, 1, async (session, id) => {
    await writeAndFinish(session, id);
    writeFiles(session.folder, { 'a.txt': 'broken\n' });
  });

  expect(summary.skippedTasks[0].reason).toContain('The files have changed since the checks ran');
  expect(subjects(box)).toEqual([]);
});

test('two tasks that fail together both land once one is mended', async () => {
  const box = await repositoryWith([task('a'), task('b')]);
  box.onTest = (folder) => !read(folder, 'a.txt') || !read(folder, 'b.txt') || read(folder, 'glue.txt') !== undefined;
  const agent = (session, id) => writeAndFinish(session, session.parts.tasks.get(id).progress.refusal ? 'glue' : id);
  const summary = await (await PlayedSession.open(box, { workers: 2, agent })).run();

  expect(summary.exitCode).toBe(0);
  expect([subjects(box).length, box.read('glue.txt'), worktrees(box)]).toEqual([2, 'glue\n', 0]);
});

test('a conflict that its worker does not resolve goes to the person after the cap, with its branch kept', async () => {
  const box = await repositoryWith([task('a'), task('b')], { config: { autonomy: { maxReworks: 1 } } });
  async function agent(session, id) {
    if (!session.parts.tasks.get(id).progress.refusal) await session.write('README.md', `${id}\n`);
    await session.done();
  }
  const { exitCode, skippedTasks } = await (await PlayedSession.open(box, { workers: 2, agent })).run();

  expect([exitCode, subjects(box).length, worktrees(box)]).toEqual([3, 1, 1]);
  expect(box.read('README.md')).toMatch(/^[ab]\n$/);
  expect(skippedTasks[0].reason).toMatch(/did not land in 2 attempts.*conflicts with this in README\.md/);
  expect(box.sh(`git log -1 --format=%s ${skippedTasks[0].ref}`)).toContain('Work on');
});

test('work waits for the branch that it was begun on, and does not bring back what an amend has removed', async () => {
  const box = await repositoryWith([task('a')], { files: { 'oops.key': 'x' } });
  const { summary } = await runOnce(box, 1, (session, id) => {
    box.sh('git rm -q oops.key; git commit -q --amend -m start; git checkout -q --detach');
    return writeAndFinish(session, id);
  });
  expect(summary).toMatchObject({ exitCode: 3, skippedTasks: [{ reason: expect.stringContaining('begun on main') }] });

  box.sh('git checkout -q main');
  expect((await runOnce(box, 1)).summary.exitCode).toBe(0);
  expect([subjects(box), box.read('oops.key')]).toEqual([['make-a.'], undefined]);
});

test('work in a repository inside the worktree is kept there, and not called done', async () => {
  const box = await repositoryWith([task('a')]);
  const { summary } = await runOnce(box, 1, (session, id) => {
    box.sh(`cd '${session.folder}' && git init -q lib && cd lib && touch x && git add x && git commit -qm x`);
    return writeAndFinish(session, id);
  });

  expect(summary).toMatchObject({ exitCode: 3, skippedTasks: [{ reason: expect.stringContaining('submodule') }] });
  expect(worktrees(box)).toBe(1);
});

test('scripts.prepareWorktree runs in the new worktree, before the work', async () => {
  const box = await repositoryWith([task('a')], { config: { scripts: { prepareWorktree: TEST } } });
  box.onTest = (folder) => writeFiles(folder, { 'prepared.txt': 'ready' }) ?? true;
  const { answer } = await runOnce(box, 1, (session) => read(session.folder, 'prepared.txt'));
  expect([answer, box.read('prepared.txt')]).toEqual(['ready', undefined]);
});

test("a file that no call of the worker's has changed is checked again too, if it is saved during the checks", async () => {
  const box = await repositoryWith([task('a')]);
  box.onTest = (folder) => {
    const passed = read(folder, 'picked.txt') === 'sound\n';
    writeFiles(folder, { 'picked.txt': 'broken\n' });
    return passed;
  };
  await runOnce(
    box,
    1,
    (session, id) => writeFiles(session.folder, { 'picked.txt': 'sound\n' }) ?? writeAndFinish(session, id),
  );
  expect(subjects(box)).toEqual([]);
});
