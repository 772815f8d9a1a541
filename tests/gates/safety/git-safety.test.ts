import { afterAll, expect, test } from 'vitest';
import { refsAtRisk } from '../../../gates/safety/git-safety.js';
import { effectsIn, judge } from '../../support/judge.js';
import { Sandbox } from '../../support/sandbox.js';

const box = new Sandbox({ fixture: true });
afterAll(() => box.close());
const decision = async (command, options) => (await judge(box, command, { gate: 'git-safety', ...options })).decision;

test.each([
  'git push -f',
  'git push origin main --force-with-lease',
  'git push origin +main',
  'git push -uf origin main',
  'git push --mirror',
  'git push origin :old',
  'git push --delete origin old',
  'git -C ../elsewhere reset --hard',
])('asks about %s', async (command) => expect(await decision(command)).toBe('ask'));

test.each([
  'git push',
  'git push -u origin main:main',
  'git push -f --dry-run',
  'git push --follow-tags',
  'echo git push -f',
])('passes %s', async (command) => expect(await decision(command)).toBe('pass'));

test.each([
  'git reset --hard',
  'git checkout .',
  'git checkout -f spike',
  'git restore src',
  'git clean -fd',
  'git switch --discard-changes spike',
])('%s passes with a checkpoint, and asks without', async (command) => {
  expect(await decision(command)).toBe('pass');
  expect(await decision(command, { coverage: { why: 'the tree is too large' } })).toBe('ask');
});

test.each(['git checkout spike', 'git reset HEAD~1', 'git restore --staged .', 'git clean -n', 'git stash'])(
  '%s needs no checkpoint',
  async (command) => expect(await decision(command, { coverage: { why: 'the tree is too large' } })).toBe('pass'),
);

test.each([
  ['git clean -fdx', { path: 'data', why: 'ignored' }, 'ask'],
  ['git clean -fdx', { path: 'node_modules', why: 'ignored' }, 'pass'],
  ['git clean -fdx src', { path: 'data', why: 'ignored' }, 'pass'],
  ['git clean -fd', { path: 'data', why: 'ignored' }, 'pass'],
  ['git clean -fd', { path: 'film.mov', why: 'unsaved', inGit: 'untracked' }, 'ask'],
  ['git reset --hard', { path: 'film.mov', why: 'unsaved', inGit: 'untracked' }, 'pass'],
  ['git reset --hard', { path: 'film.mov', why: 'unsaved', inGit: 'modified' }, 'ask'],
  ['git clean -ffd', { path: 'lib/.git', why: 'repository' }, 'ask'],
  ['git clean -ffd', { path: '.git', why: 'repository' }, 'pass'],
])('%s with the gap %j gives %s', async (command, gap, expected) =>
  expect(await decision(command, { gaps: [gap] })).toBe(expected),
);

test.each([
  ['git stash clear', ['refs/stash']],
  ['git stash pop', []],
  ['git stash pop && git checkout .', ['refs/stash']],
  ['git branch -D a b', ['refs/heads/a', 'refs/heads/b']],
  ['git branch | xargs git branch -D', ['refs/heads/*']],
  ['git checkout -B spike', ['refs/heads/spike']],
  ['git reset --hard HEAD~2', ['HEAD']],
  ['git commit --amend', ['HEAD']],
  ['git branch new; git tag v1; git reset src', []],
])('%s puts %j at risk', (command, refs) =>
  expect(refsAtRisk(effectsIn(box, command)).flatMap((risk) => risk.refs)).toEqual(refs),
);
