import { expect, test } from 'vitest';
import { withCheckpoints } from '../../support/checkpoints.js';
import { repositoryWith, runOnce, writeAndFinish } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

test('what a worker changed outside its worktree can be undone after the worktree is gone', async () => {
  const box = await repositoryWith([task('a')]);
  box.sh('echo mine > ~/.profile');
  const { summary, session } = await runOnce(box, 1, async (worker, id) => {
    await withCheckpoints(worker).run('echo worker > ~/.profile');
    return writeAndFinish(worker, id);
  });
  const { listed, undo, atHome } = withCheckpoints(session);

  expect(summary.completed.map(({ files }) => files)).toEqual([['a.txt']]);
  expect(await listed()).toEqual(['changed ~/.profile']);
  await undo();
  expect(atHome('.profile')).toBe('mine\n');
});
