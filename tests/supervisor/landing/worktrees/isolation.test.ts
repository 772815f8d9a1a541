import { expect, test } from 'vitest';
import { readWorktree } from '../../../../state/autonomy/worktrees.js';
import { TaskStore } from '../../../../supervisor/tasks/task-store.js';
import { addHook, PlayedSession, repositoryWith, runOnce, TEST } from '../../../support/played-session.js';
import { subjects, task } from '../../../support/queue.js';
import { latch } from '../../../support/test-sandbox.js';
import { inWorktree, workerRuns } from '../../../support/worker-shell.js';

/** The person has a stash, a branch, a tag, a remote, a hook and a worktree. */
async function personsRepository(tasks = [task('a')]) {
  const box = await repositoryWith(tasks);
  box.sh('git switch -qc spike; echo idea > idea; git add idea; git commit -qm idea; git tag v1; git switch -q -');
  box.sh(
    'echo mine >> README.md; git stash -q; git remote add origin ../origin; git worktree add -q --detach ../other',
  );
  box.sh('git config --unset core.hooksPath');
  addHook(box, 'pre-commit', 'echo "$0" >> "$(dirname "$0")/../ran"');
  return box;
}

const SHARED = 'git rev-parse spike v1 stash; git stash list; git reflog spike; cat .git/config .git/hooks/pre-commit';

test("a worker with only new files that stashes and pops does not get the person's stash", async () => {
  const box = await personsRepository();
  const { summary } = await workerRuns(box, 'touch new; git stash; git stash pop || true');

  expect(summary.exitCode).toBe(0);
  expect(box.sh('git show HEAD:README.md')).toBe('A shop.');
  expect(box.sh('git show stash:README.md')).toContain('mine');
});

test('two workers that stash at once each get their own back', async () => {
  const box = await personsRepository([task('a'), task('b')]);
  const turns = { aStashed: latch(), bStashed: latch(), aPopped: latch() };
  async function agent(session, id) {
    await session.write(`${id}.txt`, `${id}\n`);
    if (id === 'b') await turns.aStashed.when();
    inWorktree(session, `git stash -qu -- ${id}.txt`);
    turns[`${id}Stashed`].open();
    await (id === 'a' ? turns.bStashed : turns.aPopped).when();
    inWorktree(session, 'git stash pop -q');
    turns.aPopped.open();
    await session.done();
  }
  const { completed, kept } = await (await PlayedSession.open(box, { workers: 2, agent })).run();

  expect(Object.fromEntries(completed.map(({ taskId, files }) => [taskId, files]))).toEqual({
    a: ['a.txt'],
    b: ['b.txt'],
  });
  expect(kept).toBeUndefined();
});

test("nothing that a worker does to refs, config, hooks or objects reaches the person's, or the task's commit", async () => {
  const box = await personsRepository();
  const before = box.sh(SHARED);
  const { summary } = await workerRuns(
    box,
    `git branch -qD spike; git tag -d v1; git stash clear; git remote remove origin; git config user.name Worker
     echo 'exit 1' > "$(git rev-parse --git-path hooks)/pre-commit"
     git worktree remove --force ~/other || true; git worktree prune
     git reflog expire --expire=now --all; git gc -q --prune=now; git prune || true; git repack -adq || true`,
  );

  expect(summary.exitCode).toBe(0);
  expect(box.sh(SHARED)).toBe(before);
  expect(box.sh('git fsck --no-dangling 2>&1; git -C ../other show spike:idea')).toBe('idea');
  expect(box.sh('git log -1 --format=%an')).toBe('Sample');
  expect(box.read('.git/ran')).toBe(`${box.path('.git/hooks/pre-commit')}\n`);
  expect(box.sh('ls .git/wogi')).toBe('');
});

test("a worker that goes on to another branch moves none of the person's", async () => {
  const box = await personsRepository();
  box.sh('git branch next');
  const start = box.sh('git rev-parse next');
  const { summary } = await workerRuns(box, 'git switch -q next; touch more; git add more; git commit -qm more');

  expect(summary.completed[0].files).toEqual(['a.txt', 'more']);
  expect(box.sh('git rev-parse next')).toBe(start);
  expect(summary.kept).toBeUndefined();
});

test("a worktree that waits is an ordinary one, and its next worker has the earlier stash and the person's commit", async () => {
  const box = await personsRepository();
  await runOnce(box, 1, (session) => inWorktree(session, 'echo later > later; git stash -qu -- later'));
  const { path, branch } = readWorktree(box.located, 'a');
  box.sh(`cd ${path}; touch by-hand; git add by-hand; git commit -qm 'By hand' by-hand`);
  expect(box.sh(`git log -1 --format=%s ${branch}`)).toBe('By hand');

  // With the sandbox on, the worker's own git folder has to move.
  box.write({ '.claude/settings.json': { sandbox: { enabled: true } } });
  await new TaskStore(box.located).apply({ type: 'consent', commands: [TEST], leavesSandbox: true });
  const { summary } = await workerRuns(box, 'git stash pop -q');
  expect(summary.completed[0].files).toEqual(['a.txt', 'by-hand', 'later']);
  expect(subjects(box)).toEqual(['make-a.']);
  expect(box.sh('git for-each-ref refs/wogi/kept')).toBe('');
});

const PRUNE = 'git reflog expire --expire-unreachable=now --all; git gc -q --prune=now';

test("the person's gc removes no commit or stash of a worker that is at work", async () => {
  const box = await personsRepository();
  const { summary } = await runOnce(box, 1, async (session) => {
    await session.write('a.txt', 'a\n');
    inWorktree(session, 'git add a.txt; git commit -qm a; echo b > b.txt; git add b.txt; git stash -q -- b.txt');
    await session.showAlive();
    box.sh(PRUNE);
    inWorktree(session, 'git stash pop -q');
    return session.done();
  });

  expect(summary.completed[0].files).toEqual(['a.txt', 'b.txt']);
  expect(summary.kept).toBeUndefined();
});

test('a branch that the person has deleted and pruned while a worktree waited breaks no git there', async () => {
  const box = await personsRepository();
  await runOnce(box, 1, (session) => inWorktree(session, 'touch later'));
  box.sh(`git branch -qD spike; git tag -d v1; git reflog expire --expire=now --all; ${PRUNE}`);
  const { summary, output } = await workerRuns(box, 'git log --all --format=%s 2>&1');

  expect(output).toBe('start');
  expect(summary.exitCode).toBe(0);
});

test('work lands although its commit was pruned before it could be mirrored', async () => {
  const box = await personsRepository();
  const { summary } = await runOnce(box, 1, async (session) => {
    await session.write('a.txt', 'a\n');
    await session.done();
    inWorktree(session, 'git add a.txt; git commit -qm a');
    box.sh(PRUNE);
  });

  expect(summary.completed[0].files).toEqual(['a.txt']);
  expect(box.sh('git show HEAD:a.txt')).toBe('a');
});
