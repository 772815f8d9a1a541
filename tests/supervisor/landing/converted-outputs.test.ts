import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { repositoryWith, runOnce } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

// With other line endings, a filter or SHA-256, a file has one id in a checkpoint and another in the repository.
test('a worker leaves out a tracked file that the tests rewrite, although git converts it', async () => {
  const files = { '.gitattributes': 'timings.txt eol=crlf\n', 'timings.txt': '0\r\n' };
  const box = await repositoryWith([task('a')], { files });
  box.onTest = (folder) => writeFiles(folder, { 'timings.txt': `${box.testRuns}0\r\n` }) ?? true;

  const { summary } = await runOnce(box, 1);

  expect(summary).toMatchObject({ exitCode: 0, completed: [{ files: ['a.txt'] }] });
});
