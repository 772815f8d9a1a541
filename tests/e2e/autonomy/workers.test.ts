import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { allSessions } from '../../../supervisor/platform/running-sessions.js';
import { DONE, subjects, task, withQueue, wogi, write } from '../../support/queue.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';
import { KEYS, until } from '../../support/virtual-terminal.js';

const TWO = [...BYPASS, '--workers', '2'];
const worktrees = (box) => box.sh('git worktree list').split('\n').length - 1;
/** Passes only if both workers are in it at once. */
const meet = (id, other) => bash(`touch ~/${id}; until test -f ~/${other}; do sleep 0.1; done`);
const wait = (id) => bash(`touch ~/${id}; until test -f ~/go; do sleep 0.1; done`);
const goOn = (ids, steps) => Object.fromEntries(ids.map((id) => [`Go on. ${id}`, steps(id)]));

test('tasks run side by side unless their files overlap, each lands as a commit, and the worktrees go', async () => {
  const box = await withQueue(
    sandbox({ files: { '.gitignore': 'node_modules/\n', 'node_modules/dep/index.js': 'dep\n' } }),
    [
      task('a', { files: ['a.txt', 'src'] }),
      task('c', { files: ['c.txt', 'src/x.js'] }),
      task('b'),
      task('d', { dependencies: ['b'] }),
    ],
    {},
  );
  Object.assign(box.script, {
    'make-a.': [
      meet('a', 'b'),
      bash(`cp node_modules/dep/index.js a.txt`),
      bash(`echo x > ${box.path('stray')}`),
      wogi('task_add', { title: 'make-e.', type: 'chore', level: 'L3' }),
      DONE,
    ],
    'make-b.': [meet('b', 'a'), write('b'), DONE],
    'make-e.': [write('e'), DONE],
  });
  box.write({ 'README.md': 'Mine.\n' });
  const { exitCode, events, summary } = await box.headless(TWO);
  const order = events.flatMap(({ type, taskId }) => (/^task-/.test(type) ? `${type.slice(5)} ${taskId}` : []));
  expect([exitCode, subjects(box).sort(), order.slice(0, 2)]).toEqual([
    0,
    [...'abcde'].map((id) => `make-${id}.`),
    ['started a', 'started b'],
  ]);
  expect(order.indexOf('started c')).toBeGreaterThan(order.indexOf('completed a'));
  expect([
    box.read('a.txt'),
    box.read('stray'),
    worktrees(box),
    box.sh('git branch --format="%(refname:short)"'),
  ]).toEqual(['dep\n', undefined, 0, 'main']);
  expect(box.sh('git status --porcelain -uno')).toBe('M README.md');
  expect([...new Set(events.filter(({ type }) => type === 'tool-started').map(({ worker }) => worker))].sort()).toEqual(
    ['w1', 'w2'],
  );
  expect([
    summary.blocks[0].gate,
    summary.turns > 10,
    box.read('.workflow/state/request-log.md').match(/### R-/g).length,
  ]).toEqual(['manager-boundary', true, 5]);
});

test('a conflict goes back to the worker, in a fresh context that is told of it', async () => {
  const clash = (id, other) => [meet(id, other), bash(`echo ${id} > README.md`), DONE];
  const script = {
    'make-a.': clash('a', 'b'),
    'make-b.': clash('b', 'a'),
    ...goOn(['a', 'b'], () => [bash('echo both > README.md'), DONE]),
  };
  const box = await withQueue(sandbox(), [task('a'), task('b')], script);
  const { exitCode } = await box.headless(TWO);
  expect([exitCode, subjects(box).length, worktrees(box), box.read('README.md')]).toEqual([0, 2, 0, 'both\n']);
  expect(box.heard).toContain('conflicts with this in README.md');
});

test("the person's uncommitted change is not overwritten, and a question waits in the project's queue", async () => {
  const box = await withQueue(sandbox(), [task('a'), task('b')], {
    'make-b.': [write('b'), wogi('ask', { question: 'Red or blue?', category: 'ux' })],
    'Go on. b': [DONE],
  });
  box.write({ 'a.txt': 'mine' });
  const first = await box.headless(TWO);
  expect([first.exitCode, box.read('a.txt'), worktrees(box)]).toEqual([3, 'mine', 2]);
  expect(
    first.summary.skippedTasks
      .map(({ reason }) => reason)
      .sort()
      .join(),
  ).toMatch(/wogi answer q-.*overwrite your uncommitted a\.txt/);
  box.sh('rm a.txt');
  await box.wogi(['answer', 'Blue']);
  expect([(await box.headless(TWO)).exitCode, box.read('a.txt'), box.read('b.txt'), worktrees(box)]).toEqual([
    0,
    'a\n',
    'b\n',
    0,
  ]);
  expect(box.heard).toContain('Red or blue?": Blue');
});

test.each(['claudePid', 'pid'])("after a kill of a worker's %s in mid-task, all the work lands", async (who) => {
  const steps = (id) => [write(id), wait(id), DONE];
  const box = await withQueue(sandbox(), [task('a'), task('b')], {
    'make-a.': steps('a'),
    'make-b.': steps('b'),
    ...goOn(['a', 'b'], () => [DONE]),
  });
  const run = box.headless(TWO);
  await until(() => box.read('../a') === '' && box.read('../b') === '');
  process.kill(allSessions(box.located).at(-1)[who], 'SIGKILL');
  await sleep(500);
  box.write({ '../go': '' });
  const first = await run;
  const { exitCode, of } = who === 'pid' ? await box.headless(TWO) : first;
  expect([exitCode, of('restart').length, box.read('a.txt') + box.read('b.txt'), worktrees(box)]).toEqual([
    0,
    who === 'pid' ? 0 : 1,
    'a\nb\n',
    0,
  ]);
});

test('the budget of the run holds for all workers together', async () => {
  const endless = Array.from({ length: 40 }, (_, n) => bash(`echo ${n} >> log`));
  const box = await withQueue(
    sandbox(),
    [task('a'), task('b')],
    { 'make-a.': endless, 'make-b.': endless },
    { autonomy: { run: { turns: 10 } } },
  );
  const { exitCode, summary } = await box.headless(TWO);
  expect([exitCode, summary.endReason, worktrees(box)]).toEqual([4, 'budget', 2]);
  expect(box.model.requests.length).toBeLessThan(16);
});

test("one worker's rate limit holds the other", async () => {
  const script = {
    'make-a.': [meet('a', 'b'), { status: 429 }],
    'make-b.': [meet('b', 'a'), bash('sleep 2'), bash('touch early')],
    ...goOn(['a', 'b'], (id) => [write(id), DONE]),
  };
  const box = await withQueue(sandbox(), [task('a'), task('b')], script);
  const { exitCode, of } = await box.headless(TWO, { env: { CLAUDE_CODE_MAX_RETRIES: '0' } });
  expect([exitCode, of('run-waits').length, box.read('early'), subjects(box).length]).toEqual([0, 1, undefined, 2]);
});

test('the TUI lists the workers, marks the one that needs you, switches to it by key, and pauses them all', async () => {
  const box = await withQueue(sandbox(), [task('a'), task('b')], {
    'make-a.': [bash('sh ~/wait.sh'), bash('sh ~/wait.sh'), DONE],
    'Go on. a': [DONE],
  });
  box.write({ '../wait.sh': 'until test -f ~/go; do sleep 0.1; done; echo a >> a.txt' });
  const terminal = await box.start(['--permission-mode', 'manual', '--allowedTools', 'Bash(sh *)', '--workers', '2']);
  terminal.send(KEYS.f3);
  await terminal.sees(/w1 working, coding make-a\. ◆ w2 needs you make-b\./, 'side');
  await terminal.sees('w2 needs you', 'footer');
  terminal.send(`${KEYS.prefix}w`);
  await terminal.sees('echo b > b.txt', 'pane');
  await sleep(600);
  terminal.send('\r');
  await terminal.until(() => subjects(box).length === 1);
  terminal.send(KEYS.f3);
  await terminal.sees('w1 paused', 'side');
  box.write({ '../go': '' });
  terminal.send(`${KEYS.prefix}w`);
  await terminal.sees('The person has paused the work', 'pane');
  terminal.send(KEYS.f3);
  await terminal.sees('Nothing is left to do.');
  expect([subjects(box), box.read('a.txt')]).toEqual([['make-b.', 'make-a.'], 'a\n']);
});

/** Runs one worker up to where it waits, lets the person act, and lets it finish. */
async function meanwhile(box, act) {
  const run = box.headless(TWO);
  await until(() => box.read('../a') === '');
  await act();
  box.write({ '../go': '' });
  return run;
}
const waiting = (...steps) => ({ 'make-a.': [write('a'), ...steps, wait('a'), DONE] });

test('a task that the person drops does not land, and its worktree is kept', async () => {
  const box = await withQueue(sandbox(), [task('a')], waiting());
  await meanwhile(box, () => box.wogi(['task', 'drop', 'a']));
  expect([subjects(box), worktrees(box), (await box.wogi(['task', 'show', 'a'])).stdout]).toEqual([
    [],
    1,
    expect.stringContaining('dropped'),
  ]);
});

test('a check that a kill has cut short is run again before the work lands', async () => {
  const scripts = { test: 'if test -f a.txt && test -f mine; then touch ~/checking; sleep 2; false; fi' };
  const box = await withQueue(sandbox(), [task('a')], waiting(), { scripts, autonomy: { maxReworks: 0 } });
  await box.wogi(['init', '--yes']);
  const killed = meanwhile(box, () => box.sh('touch mine; git add mine; git commit -qm mine'));
  await until(() => box.read('../checking') === '');
  process.kill(allSessions(box.located)[0].pid, 'SIGKILL');
  await killed;
  expect([(await box.headless(TWO)).exitCode, subjects(box)]).toEqual([3, ['mine']]);
});

test("maps, documents and new packages come home, the person's ignored hooks run, and a venv is the worker's own", async () => {
  const MAP = '.workflow/state/app-map.md';
  const box = sandbox({
    files: { '.gitignore': 'node_modules/\n.venv/\n.hooks/\n', [MAP]: '# Map\n', 'node_modules/old/i.js': '' },
  });
  const PTH = '.venv/lib/python3/site-packages/shop.pth';
  box.write({ '.venv/pyvenv.cfg': '', [PTH]: box.path('src'), '.hooks/pre-commit': '#!/bin/sh\ntouch ~/hooked\n' });
  const work = `echo '| Button |' >> ${MAP}; mkdir -p .workflow/docs node_modules/new; touch .workflow/docs/x.md node_modules/new/i.js; cp ${PTH} ~/seen`;
  await withQueue(box, [task('a')], { 'make-a.': [write('a'), bash(work), DONE] });
  box.sh('chmod +x .hooks/pre-commit; git config core.hooksPath .hooks');
  expect((await box.headless(TWO)).exitCode).toBe(0);
  expect(
    [MAP, '.workflow/docs/x.md', 'node_modules/new/i.js', '../hooked', PTH, '../seen'].map((name) => box.read(name)),
  ).toEqual(['# Map\n| Button |\n', '', '', '', box.path('src'), expect.stringContaining('/worktrees/')]);
});

test("a worker has the submodules, and lands while an editor's git holds the index", async () => {
  const bump = '(cd lib; echo pence > unit; git commit -qam pence); git -c core.hooksPath=none commit -qm bump lib';
  const box = await withQueue(
    sandbox({ files: { '../lib/unit': 'cents\n' } }),
    [task('a')],
    {
      'make-a.': [bash('cp lib/unit a.txt'), { ...bash('ls'), when: async () => box.sh(bump) }, DONE],
    },
    { scripts: { test: 'cat lib/unit >> ~/seen' } },
  );
  await box.wogi(['init', '--yes']);
  box.sh('(cd ../lib; git init -q; git add .; git commit -qm lib)');
  box.sh(
    'for name in lib stale; do git -c protocol.file.allow=always submodule add -q ../lib $name; done; rm -rf ../lib',
  );
  box.sh(`git update-index --cacheinfo 160000,${'1'.repeat(40)},stale; git commit -qm lib`);
  const lock = box.path('.git/index.lock');
  box.write({ '.git/hooks/post-commit': `#!/bin/sh\ntouch ${lock}; (sleep 1; rm ${lock}) >/dev/null 2>&1 &\n` });
  box.sh('chmod +x .git/hooks/post-commit');
  expect([(await box.headless(TWO)).exitCode, box.read('a.txt'), worktrees(box)]).toEqual([0, 'cents\n', 0]);
  expect(box.read('../seen')).toBe('cents\npence\n');
});

test("a worker's stash is its own, also after a crash, while its claude has the person's trust and MCP servers", async () => {
  const box = sandbox({ fixture: true });
  const server = { command: 'sh', args: ['-c', 'pwd >> ~/served'] };
  const allow = ['Bash(sh *)', 'Bash(cd *)', 'mcp__wogi'];
  box.write({
    '.claude/settings.json': { permissions: { allow } },
    '../.claude.json': {
      hasCompletedOnboarding: true,
      projects: { [box.project]: { hasTrustDialogAccepted: true, mcpServers: { local: server } } },
    },
    '../stash.sh': 'echo a >> a.txt; git stash; git stash pop; true',
    '../crash.sh': 'touch ~/a; sleep 30',
  });
  const stash = bash('sh ~/stash.sh');
  await withQueue(box, [task('a')], {
    'make-a.': [stash, bash('sh ~/crash.sh')],
    'Go on. a': [stash, bash('cd src'), stash, DONE],
  });
  const run = box.headless(['--permission-mode', 'manual', '--workers', '1']);
  await until(() => box.read('../a') === '');
  process.kill(allSessions(box.located).at(-1).claudePid, 'SIGKILL');
  const { summary } = await run;

  expect(summary.completed[0].files).toEqual(['a.txt', 'src/a.txt']);
  expect(box.read('a.txt')).toBe('a\na\n');
  expect(box.sh('git show stash:src/util.js')).toContain('KEEP_STASH');
  expect(box.read('../served').match(/\/worktrees\//g).length).toBeGreaterThanOrEqual(2);
});
