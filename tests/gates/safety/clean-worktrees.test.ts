import { join } from 'node:path';
import { expect, test } from 'vitest';
import { judge } from '../../support/judge.js';
import { PlayedSession, repositoryWith } from '../../support/played-session.js';
import { sandbox } from '../../support/test-sandbox.js';

// The removals are judged, and not run.
const COMMIT = 'git commit -q --allow-empty -m More';

test.each([
  ['nothing new', 'true', 'pass'],
  ['a commit on its branch', COMMIT, 'pass'],
  ['dependencies', 'mkdir node_modules && touch node_modules/a', 'pass'],
  ["a copy of the project's ignored file", 'cp ../shop/.env .env', 'pass'],
  ['an ignored file of its own', 'echo KEY=2 > .env', 'ask'],
  ['an edit', 'echo more >> src/app.js', 'ask'],
  ['a new file that git is told not to show', 'git config status.showUntrackedFiles no && touch new.js', 'ask'],
  ['a commit on no branch', `git switch -q --detach && ${COMMIT}`, 'ask'],
  ['a broken index', 'echo broken > ../shop/.git/worktrees/side/index', 'ask'],
])('removing a worktree with %s', async (_name, change, expected) => {
  const box = sandbox({ fixture: true, files: { '.env': 'KEY=1\n' } });
  box.sh(`echo .env >> .git/info/exclude && git worktree add -q ../side && cd ../side && ${change}`);

  expect((await judge(box, 'git worktree remove --force ../side')).decision).toBe(expected);
  expect((await judge(box, 'rm -rf ../side')).decision).toBe(expected);
});

test('a folder of worktrees may go while all of them are clean', async () => {
  const box = sandbox({ fixture: true });
  box.sh('git worktree add -q .worktrees/a && git worktree add -q .worktrees/b');
  const gaps = [{ path: '.worktrees', why: 'ignored' }];

  expect((await judge(box, 'rm -rf .worktrees', { gaps })).decision).toBe('pass');
  box.sh('touch .worktrees/b/new.js');
  expect((await judge(box, 'rm -rf .worktrees', { gaps })).decision).toBe('ask');
  expect((await judge(box, 'rm -rf .worktrees/a', { gaps })).decision).toBe('pass');
});

test("claude's ExitWorktree asks only when it would discard unsaved work", async () => {
  const box = await repositoryWith([]);
  box.sh('git worktree add -q .claude/worktrees/x');
  const session = await PlayedSession.open(box, { kind: 'interactive' });
  const leave = async (id, input) => {
    const cwd = join(box.project, '.claude/worktrees/x');
    const call = { cwd, tool_name: 'ExitWorktree', tool_input: input, tool_use_id: id };
    return (await session.hook('PreToolUse', call)).hookSpecificOutput?.permissionDecision;
  };

  expect(await leave('1', { action: 'remove', discard_changes: true })).toBeUndefined();
  box.sh('touch .claude/worktrees/x/new.js');
  expect(await leave('2', { action: 'keep' })).toBeUndefined();
  expect(await leave('3', { action: 'remove', discard_changes: true })).toBe('ask');
});
