import { expect, test } from 'vitest';
import { describeSummary } from '../../../state/autonomy/summary.js';
import { committed, DESTINATIONS, expectCleanLanding, expectNotDone, shell } from '../../support/commits.js';
import { repositoryWith, runOnce } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

/** The agent leaves `command` running. After that call `meanwhile` happens, and then the agent gives the `later` commands. */
async function runWithBackground({ workers, setUp = '', command = 'node generate.js', meanwhile, later = [] }) {
  const box = await repositoryWith([task('a')]);
  box.sh(setUp);
  let heard;
  const { summary } = await runOnce(box, workers, async (session) => {
    await session.write('a.txt', 'a\n');
    heard = await session.call('Bash', { command, run_in_background: true }, () => ({ backgroundTaskId: 'job' }));
    box.sh(`cd '${session.folder}'; ${meanwhile}`);
    for (const each of later) await shell(session, each);
    return session.done();
  });
  return { box, summary, heard, told: describeSummary(summary).join('\n') };
}

test.each(DESTINATIONS)('%s commits a file that its background command names', async (_who, workers) => {
  const run = await runWithBackground({ workers, command: 'sleep 1; echo 1 > gen.txt', meanwhile: 'echo 1 > gen.txt' });

  expectCleanLanding(run.box, run, ['A a.txt', 'A gen.txt']);
  expect(run.heard.includes('`git add` them')).toBe(workers === undefined);
});

test.each([
  ['stages', 'git add gen.txt'],
  ['edits', 'echo 2 >> gen.txt'],
])("a file that appears meanwhile is the task's once the agent %s it", async (_what, command) => {
  const run = await runWithBackground({ meanwhile: 'echo 1 > gen.txt', later: ['echo 1 >> a.txt', command] });
  expectCleanLanding(run.box, run, ['A a.txt', 'A gen.txt']);
});

test("a lock file that an install in the background writes is the task's", async () => {
  const run = await runWithBackground({ command: 'npm install', meanwhile: 'echo {} > package-lock.json' });
  expectCleanLanding(run.box, run, ['A a.txt', 'A package-lock.json']);
});

test("any other change may be the person's, so it is left and the task is not done", async () => {
  const run = await runWithBackground({ meanwhile: 'echo 1 > gen.txt; echo 1 >> README.md' });

  expectNotDone(run, /README\.md and gen\.txt are not committed: it changed while a command ran in the background/);
  expect(committed(run.box)).toEqual(['A a.txt']);
});

test("a server's logs and caches, and the person's earlier changes, hold nothing up", async () => {
  const { box, summary } = await runWithBackground({
    setUp: 'echo mine >> README.md',
    meanwhile: 'echo 1 > server.log; mkdir __pycache__; echo 1 > __pycache__/a.pyc',
  });

  expect(summary.exitCode).toBe(0);
  expect(committed(box)).toEqual(['A a.txt']);
});

test("the person's edit between two runs holds nothing up", async () => {
  const box = await repositoryWith([task('a')]);
  await runOnce(box, undefined, async (session) => {
    await session.write('a.txt', 'a\n');
    await session.call('Bash', { command: 'node serve.js', run_in_background: true }, () => ({
      backgroundTaskId: 'job',
    }));
  });
  box.sh('echo mine >> README.md');
  const { summary } = await runOnce(box, undefined, (session) => session.done());

  expect(summary.exitCode).toBe(0);
  expect(committed(box)).toEqual(['A a.txt']);
});
