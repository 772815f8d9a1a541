import { describe, expect, test } from 'vitest';
import { History } from '../../../supervisor/safety/checkpoints/history.js';
import {
  committed,
  DESTINATIONS,
  expectCleanLanding,
  expectNotDone,
  isMissing,
  runCommands,
  shell,
  status,
} from '../../support/commits.js';
import { addHook, repositoryWith, runOnce } from '../../support/played-session.js';
import { subjects, task } from '../../support/queue.js';

const WRITE = 'echo a > a.txt';
const FILES = { 'docs/page.md': 'A page.\n', 'src/button.js': 'button\n', 'run.sh': '#!/bin/sh\n', 'db.json': '{}\n' };
const COMMIT = 'git add -A; git commit -qm more';
const LIBRARY =
  'git init -q ../lib; (cd ../lib; echo 1 > x.txt; git add .; git commit -qm 1; git commit -q --allow-empty -m 2)';
const CONE = `git config core.sparseCheckout true; git config core.sparseCheckoutCone true
  git sparse-checkout set src .workflow; test ! -e docs`;
const ADD_SUBMODULE = 'git -c protocol.file.allow=always submodule -q add ../lib lib';
const SUBMODULE = `${LIBRARY}; ${ADD_SUBMODULE}; ${COMMIT}`;

async function repositoryAfter(setUp) {
  const box = await repositoryWith([task('a')], { files: FILES });
  box.sh(setUp);
  return box;
}

/** What it holds, the set-up, the agent's command, the commit's changes, and what then stays in the person's folder. */
const FOR_BOTH = [
  [
    'odd names',
    '',
    `for name in '*.txt' -n ':!x' 'né [1]' 'two\nlines'; do echo x > "./$name"; done`,
    ['A *.txt', 'A -n', 'A :!x', 'A né [1]', 'A two\nlines'],
  ],
  [
    'a file that git is to stop tracking',
    '',
    'git rm -q --cached db.json; echo db.json > .gitignore',
    ['A .gitignore', 'D db.json'],
  ],
  ['an ignored file added by force', 'echo a.txt > .git/info/exclude', `${WRITE}; git add -f a.txt`, ['A a.txt']],
  [
    'no secrets or logs',
    'printf ".env\\n*.log" > .git/info/exclude',
    `${WRITE}; echo 1 > .env; echo 1 > t.log`,
    ['A a.txt'],
  ],
  [
    'no build output, nor a file that is ignored by its own name',
    'printf "dist/\n/out.json" > .git/info/exclude',
    `${WRITE}; mkdir dist; cp a.txt dist/a.txt; echo 1 > out.json`,
    ['A a.txt'],
  ],
  ['a detached HEAD', 'git checkout -q --detach', WRITE, ['A a.txt']],
  [
    'a new file outside a cone',
    `${CONE}; git config index.sparse true; git sparse-checkout reapply || true`,
    'mkdir -p docs; echo new > docs/new.md; echo more >> src/button.js',
    ['A docs/new.md', 'M src/button.js'],
  ],
  [
    "nothing of a subagent's worktree",
    '',
    `git worktree add -q .claude/worktrees/x; echo copy > .claude/worktrees/x/a.txt; ${WRITE}`,
    ['A a.txt'],
    '?? .claude/',
  ],
];

/** A worker stages its whole worktree, so these are plain git for it. */
const FOR_THE_FOLDER = [
  ['a file that became a folder', '', 'rm db.json; mkdir db.json; echo 1 > db.json/1', ['D db.json', 'A db.json/1']],
  ['a folder that became a link', '', 'rm -r docs; ln -s src docs', ['A docs', 'D docs/page.md']],
  [
    'a change of case',
    'git config core.ignoreCase true',
    'git mv src/button.js src/Button.js',
    ['A src/Button.js', 'D src/button.js'],
  ],
  ['a file marked to be added', '', `${WRITE}; git add -N a.txt`, ['A a.txt']],
  ['a file that was staged and then edited', '', `${WRITE}; git add a.txt; echo b >> a.txt`, ['A a.txt']],
  ['a file written anew after git rm', '', 'git rm -q db.json; echo [] > db.json', ['M db.json']],
  [
    'converted line endings',
    `git config core.autocrlf true; rm db.json; git checkout -q .`,
    `printf '1\\r\\n' >> db.json`,
    ['M db.json'],
  ],
  [
    'a filtered file',
    `git config filter.r.clean 'tr a-z A-Z'; git config filter.r.smudge 'tr A-Z a-z'
      echo 'low.md filter=r' > .gitattributes; echo low > low.md; ${COMMIT}`,
    'echo more >> low.md',
    ['M low.md'],
  ],
  ['a split index', 'git update-index --split-index', WRITE, ['A a.txt']],
  [
    'a new file outside sparse patterns',
    `git config core.sparseCheckout true; printf '/*\\n!/docs/\\n' > .git/info/sparse-checkout; git read-tree -mu HEAD`,
    'mkdir -p docs; echo new > docs/new.md',
    ['A docs/new.md'],
  ],
];

describe.each(DESTINATIONS)('the commit of %s', (_who, workers) => {
  test.each(workers ? FOR_BOTH : [...FOR_BOTH, ...FOR_THE_FOLDER])(
    'holds %s',
    async (_what, setUp, command, changes, rest = '') => {
      const box = await repositoryAfter(setUp);
      const { summary, told } = await runCommands(box, workers, command);

      expect(summary, told).toMatchObject({ exitCode: 0, completed: [{ left: [], uncommitted: undefined }] });
      expect(summary.completed[0].files.join()).not.toContain('.claude');
      expect(committed(box)).toEqual(changes);
      expect(status(box)).toBe(workers ? '' : rest);
    },
  );

  test.each([
    ['chmod', ['chmod +x run.sh'], 'run.sh'],
    ['git update-index', ['git update-index --chmod=+x run.sh'], 'run.sh'],
    ['a new script', [`echo '#!/bin/sh' > new.sh; chmod +x new.sh`], 'new.sh'],
  ])('has the mode from %s, although core.fileMode is off', async (_how, commands, name) => {
    const box = await repositoryAfter('git config core.fileMode false');
    const { summary } = await runCommands(box, workers, ...commands);

    expect(box.sh(`git ls-tree HEAD ${name}`)).toMatch(/^100755/);
    expect([summary.exitCode, status(box)]).toEqual([0, '']);
  });

  test('deletes nothing that a sparse checkout leaves out, when a hook stages everything', async () => {
    const box = await repositoryAfter(CONE);
    addHook(box, 'pre-commit', 'git add -u -- . ":!.workflow"');
    expectCleanLanding(box, await runCommands(box, workers, WRITE), ['A a.txt']);
  });

  test('needs no file that a partial clone has not fetched', async () => {
    const box = await repositoryAfter(`${CONE}
      git config remote.origin.url ../gone; git config remote.origin.promisor true
      rm -f ".git/objects/$(git rev-parse HEAD:docs/page.md | sed 's|..|&/|')"`);
    expectCleanLanding(box, await runCommands(box, workers, WRITE), ['A a.txt']);
  });

  test('holds a pointer for a file in git-lfs', async ({ skip }) => {
    skip(isMissing('git-lfs'), 'git-lfs is not installed');
    const box = await repositoryAfter(`git lfs install --local; git lfs track '*.bin'; echo old > a.bin; ${COMMIT}`);

    expectCleanLanding(box, await runCommands(box, workers, 'echo new > a.bin'), ['M a.bin']);
    expect(box.sh('git show HEAD:a.bin')).toContain('oid sha256:');
    expect(box.read('a.bin')).toBe('new\n');
  });

  test.each([
    ['in a submodule', SUBMODULE, 'echo 2 > lib/x.txt', /lib\/x\.txt.* submodule/],
    ['in a new repository', '', 'git init -q own; cd own; echo 1 > x; git add x; git commit -qm x', /own.* repository/],
    [
      'that is ignored',
      'echo lib/ > ../excludes; git config core.excludesFile "$PWD/../excludes"',
      'mkdir lib; echo 1 > lib/new.js',
      /lib\/new\.js is not committed: git ignores it/,
    ],
  ])('is not called done without a file %s', async (_what, setUp, command, words) => {
    const box = await repositoryAfter(setUp);
    expectNotDone(await runCommands(box, workers, 'echo more >> docs/page.md', command), words);
  });
});

test.each(DESTINATIONS)("%s commits none of Python's caches", async (_who, workers) => {
  const box = await repositoryAfter('');
  const { summary } = await runOnce(box, workers, async (session) => {
    await session.write('a.txt', 'a\n');
    for (const run of [1, 2])
      await session.call('Bash', { command: 'python3 main.py' }, () =>
        box.sh(`cd '${session.folder}'; mkdir -p __pycache__; echo ${run} > __pycache__/a.pyc`),
      );
    return session.done();
  });

  expect(summary).toMatchObject({ exitCode: 0, completed: [{ files: ['a.txt'] }] });
  expect(committed(box)).toEqual(['A a.txt']);
});

test("a worker's source file that git ignores as build output is kept", async () => {
  const box = await repositoryAfter('echo build/ > .git/info/exclude');
  const run = await runCommands(box, 1, `${WRITE}; mkdir src/build; echo mine > src/build/plan.js`);

  expectNotDone(run, /src\/build\/plan\.js is not committed: git ignores it/);
  const [{ folder, files }] = run.summary.kept;
  expect(box.sh(`cat '${folder}/${files[0]}'`)).toBe('mine');
});

describe("in the person's folder", () => {
  test.each([
    ['skip-worktree', 'git update-index --skip-worktree db.json', 'marked skip-worktree'],
    ['assume-unchanged', 'git update-index --assume-unchanged db.json', 'marked assume-unchanged'],
    ['edited by the person', 'echo mine >> db.json', 'uncommitted changes before the task'],
    [
      'staged by the person',
      'echo mine > db.json; git add db.json; echo {} > db.json',
      'you have staged other changes',
    ],
  ])('a file that is %s is left, with its index entry, and the task is not done', async (_what, setUp, why) => {
    const box = await repositoryAfter(setUp);
    const entry = box.sh('git ls-files -v -s db.json');
    const run = await runCommands(box, undefined, `${WRITE}; echo more >> db.json`);

    expectNotDone(run, new RegExp(`db.json is not committed: .*${why}`));
    expect(run.answer).toContain('Do not call it done');
    expect(committed(box)).toEqual(['A a.txt']);
    expect(box.sh('git ls-files -v -s db.json')).toBe(entry);
  });

  test.each([
    ['moved', SUBMODULE, 'git -C lib checkout -q HEAD~1', ['M lib']],
    ['committed in', SUBMODULE, 'cd lib; echo 2 > x.txt; git commit -qam 3', ['M lib']],
    ['added', LIBRARY, ADD_SUBMODULE, ['A .gitmodules', 'A lib']],
    ['removed', SUBMODULE, 'git rm -q lib', ['M .gitmodules', 'D lib']],
  ])('a submodule that the task has %s is committed', async (_what, setUp, command, changes) => {
    const box = await repositoryAfter(setUp);
    expectCleanLanding(box, await runCommands(box, undefined, command), changes);
  });

  test("what the agent's `git add -A` stages of the person's stays out", async () => {
    const box = await repositoryAfter(
      `${SUBMODULE}; git -C lib checkout -q HEAD~1; rm db.json; chmod +x run.sh; echo mine > mine.txt`,
    );
    const { summary } = await runCommands(box, undefined, WRITE, 'git add -A');
    expect([summary.exitCode, committed(box).filter((row) => !row.includes('.workflow'))]).toEqual([0, ['A a.txt']]);
  });

  test('what git has changed for the task is named, and the task is not done', async () => {
    const box = await repositoryAfter(`git checkout -qb side; echo 1 > db.json; ${COMMIT}; git checkout -q main`);
    expectNotDone(await runCommands(box, undefined, WRITE, 'git merge --squash side'), /db.json is not committed/);
    expect(committed(box)).toEqual(['A a.txt']);
  });

  test("the person's changes are not the task's, although it has stashed them for a while", async () => {
    const box = await repositoryAfter('echo mine > db.json');
    const { summary } = await runCommands(box, undefined, WRITE, 'git stash -q', 'git stash pop -q');
    expect([summary.exitCode, committed(box), status(box)]).toEqual([0, ['A a.txt'], 'M db.json']);
  });

  test('a commit that the person makes at the same moment is not taken back', async () => {
    const box =
      await repositoryAfter(`echo mine > db.json; git commit -qam mine; git tag mine; git reset -q --hard HEAD~1
      echo 'a.txt filter=race' > .git/info/attributes`);
    // Git runs the filter when wogi has staged the file, just before the commit.
    addHook(box, 'race', '[ -f .git/index.lock ] && mkdir .git/raced 2> /dev/null && git update-ref HEAD mine; cat');
    box.sh('git config filter.race.clean .git/hooks/race');
    const { summary } = await runCommands(box, undefined, WRITE);

    expect([summary.exitCode, subjects(box), committed(box)]).toEqual([0, ['mine', 'make-a.'], ['A a.txt']]);
    expect(box.sh('git show HEAD:db.json')).toBe('mine');
  });

  test('an ignored file that is meant to stay local is named, and the task is done', async () => {
    const box = await repositoryAfter('echo .env > .git/info/exclude');
    const { summary, told } = await runCommands(box, undefined, `${WRITE}; echo 1 > .env`);

    expect(told).toContain('wrote .env, which git ignores');
    expect(summary.exitCode).toBe(0);
  });

  test('a refused commit leaves the index as it was', async () => {
    const box = await repositoryAfter('');
    addHook(box, 'pre-commit', 'exit 1');
    await runCommands(box, undefined, `${WRITE}; git rm -q --cached db.json`);
    expect(status(box)).toBe('D  db.json\n?? a.txt\n?? db.json');
  });

  test.each([
    ['merge', 'git merge side'],
    ['rebase', 'git rebase side'],
  ])('nothing is committed during a %s', async (_what, command) => {
    const box = await repositoryAfter(`git checkout -qb side; echo 1 > db.json; ${COMMIT}
      git checkout -q main; echo 2 > db.json; ${COMMIT}; ${command} || true`);
    const head = box.sh('git rev-parse HEAD');

    expectNotDone(await runCommands(box, undefined, WRITE), /a merge or a rebase is under way.*a\.txt/s);
    expect(box.sh('git rev-parse HEAD')).toBe(head);
  });

  test.each([
    [
      'a filter fails',
      `echo 'a.txt filter=f' > .git/info/attributes; git config filter.f.required true; git config filter.f.clean false`,
      /clean filter 'f' failed/,
    ],
    ['another git holds the index', 'touch .git/index.lock', /index\.lock/],
  ])("git's error is named if %s", async (_what, setUp, words) => {
    const box = await repositoryAfter(setUp);
    expectNotDone(await runCommands(box, undefined, WRITE), words);
    expect(subjects(box)).toEqual([]);
  });

  test.each([
    ['is too large for checkpoints', { maxFileMb: 1 }, /big\.bin is not committed: it is too large/],
    ['is in a tree with no checkpoints', { maxFiles: 2 }, /big\.bin are not committed: there are no checkpoints/],
  ])('a file that %s is named', async (_what, checkpoints, words) => {
    const box = await repositoryAfter('');
    box.configure({ checkpoints });
    expectNotDone(await runCommands(box, undefined, WRITE, 'head -c 2000000 /dev/zero > big.bin'), words);
  });

  test('a file in git-crypt is committed encrypted', async ({ skip }) => {
    skip(isMissing('git-crypt'), 'git-crypt is not installed');
    const box = await repositoryAfter(
      `git-crypt init; echo '*.key filter=git-crypt' > .gitattributes; echo old > a.key; ${COMMIT}`,
    );
    expectCleanLanding(box, await runCommands(box, undefined, 'echo new > a.key'), ['M a.key']);
    expect(box.sh('git cat-file blob HEAD:a.key')).toContain('GITCRYPT');
  });

  test.each([
    ['', []],
    [', also if it is then edited', ['echo more >> a.txt']],
  ])("a file that an undo brings back is the task's again%s", async (_what, later) => {
    const box = await repositoryAfter('');
    const run = await runOnce(box, undefined, async (session) => {
      for (const command of [WRITE, 'echo b > b.txt', 'rm a.txt']) await shell(session, command);
      const history = new History(box.located, session.parts.config.settings.user.checkpoints);
      await history.undo(await history.plan(await history.find(undefined)), 'another-shell');
      for (const command of later) await shell(session, command);
      return session.done();
    });
    expectCleanLanding(box, run, ['A a.txt', 'A b.txt']);
  });
});
