import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readText } from '../../../../state/files/read.js';
import { repositoryWith, runOnce } from '../../../support/played-session.js';
import { task } from '../../../support/queue.js';

async function needing(passes) {
  const files = { '.gitignore': '.env*\n*.db\n', '.env.production': '', 'shop.db': 'rows' };
  const box = await repositoryWith([task('a')], { files });
  box.onTest = (folder) => passes((name) => readText(join(folder, name)));
  return box;
}

test('the ignored file that the tests need is named, and the same worktree gets it once it is listed', async () => {
  const box = await needing((read) => read('shop.db') === 'rows');
  const [{ reason }] = (await runOnce(box, 1)).summary.skippedTasks;
  expect(reason).toMatch(/passes in your folder.* lacks the ignored shop\.db\. .*\.worktreeinclude/);

  box.write({ '.worktreeinclude': '*.db\n' });
  expect((await runOnce(box, 1)).summary.exitCode).toBe(0);
});

test('an uncommitted change that the tests need is named', async () => {
  const box = await needing((read) => read('README.md') === 'Mended.\n');
  box.write({ 'README.md': 'Mended.\n' });
  const [{ reason }] = (await runOnce(box, 1)).summary.skippedTasks;

  expect(reason).toContain('lacks your uncommitted changes to README.md');
});

test.each([
  ["the worker's own change", (read) => read('a.txt') === undefined],
  ["a failure in the person's folder too", () => false],
])('no missing file is blamed for %s', async (_what, passes) => {
  const [{ reason }] = (await runOnce(await needing(passes), 1)).summary.skippedTasks;
  expect(reason).not.toContain('lacks');
});
