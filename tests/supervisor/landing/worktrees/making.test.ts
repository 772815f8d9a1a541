import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { describeSummary } from '../../../../state/autonomy/summary.js';
import { hasWorktree } from '../../../../state/autonomy/worktrees.js';
import { addHook, repositoryWith, runOnce } from '../../../support/played-session.js';
import { task } from '../../../support/queue.js';
import { workerRuns } from '../../../support/worker-shell.js';

const withFiles = (files) => repositoryWith([task('a')], { files });
const lacks = (program) => spawnSync(program, ['--version']).error !== undefined;

test("a worker's edits in installed packages, also through links, leave the person's as they were", async () => {
  const box = await withFiles({
    '.gitignore': 'node_modules\nvendor\n',
    'node_modules/.pnpm/dep@1/node_modules/dep/i.js': 'dep\n',
    'packages/own/i.js': 'own\n',
    '../store/lib.php': 'lib\n',
    '../neighbour/i.js': 'neighbour\n',
  });
  box.write({ 'node_modules/.bin/dep': `NODE_PATH=${box.path('node_modules')}:${box.project}-tools\n` });
  box.sh(`ln -s ../store vendor; cd node_modules; ln -s .pnpm/dep@1/node_modules/dep dep
          ln -s ${box.path('packages/own')} own; ln -s ../../neighbour neighbour`);
  const { output } = await workerRuns(
    box,
    `for file in node_modules/dep/i.js node_modules/own/i.js vendor/lib.php; do echo edited >> $file; done
     git checkout -q packages; cat node_modules/neighbour/i.js node_modules/.bin/dep`,
  );

  expect(box.sh('cat node_modules/dep/i.js packages/own/i.js vendor/lib.php')).toBe('dep\nown\nlib');
  expect(output).toMatch(/^neighbour\nNODE_PATH=.*\/worktrees\/.*\/node_modules:.*\/home\/shop-tools$/);
});

test('.worktreeinclude brings over the ignored files that it lists, and no others', async () => {
  const box = await withFiles({
    '.gitignore': '.env*\ncerts/\n',
    '.worktreeinclude': '# Needed\n.env*\n!.env.production\ncerts/\nnotes.txt\n',
    'api/i.js': '',
  });
  box.write({ '../secret': 'linked\n', 'api/.env': '', '.env.production': '', 'certs/a/b.pem': '', 'notes.txt': '' });
  box.sh('ln -s ../secret .env');
  const { summary, output } = await workerRuns(box, 'cat .env; git ls-files --others -- . ":!.workflow"');

  expect(output.split('\n')).toEqual(['linked', '.env', 'api/.env', 'certs/a/b.pem']);
  expect(summary.completed[0].files).toEqual(['a.txt']);
});

test.skipIf(lacks('git-crypt'))(
  'with git-crypt (if installed) a worker reads plain text and commits it encrypted',
  async () => {
    const box = await withFiles({});
    box.sh('git-crypt init');
    box.write({ '.gitattributes': '*.key filter=git-crypt diff=git-crypt\n', 'api.key': 'plain\n' });
    box.sh('git add -A; git commit -qm key');
    const { summary, output } = await workerRuns(box, 'cat api.key; echo more >> api.key');

    expect([summary.exitCode, output, box.read('api.key')]).toEqual([0, 'plain', 'plain\nmore\n']);
    expect(box.sh('git cat-file blob HEAD:api.key')).toContain('GITCRYPT');
  },
);

test.skipIf(lacks('git-lfs'))(
  "with git-lfs (if installed) a worker's large file reaches the person's store",
  async () => {
    const box = await withFiles({});
    box.sh('git lfs install --local; git lfs track "*.bin"; echo old > old.bin; git add -A; git commit -qm large');
    const { summary, output } = await workerRuns(box, 'cat old.bin; echo new > new.bin');

    expect([summary.exitCode, output, box.read('new.bin')]).toEqual([0, 'old', 'new\n']);
    expect(box.sh('git cat-file blob HEAD:new.bin')).toContain('oid sha256');
  },
);

test.each([
  ['a relative path', 'sh .git/crypt/rot'],
  ["git's folder", 'sh "$(git rev-parse --git-dir)"/crypt/rot'],
])('a filter that finds its script by %s works', async (_how, command) => {
  const box = await withFiles({ '.gitattributes': '*.key filter=rot\n' });
  box.write({ '.git/crypt/rot': 'tr a-z n-za-m\n', 'api.key': 'plain\n' });
  box.sh(`for way in clean smudge; do git config filter.rot.$way '${command}'; done`);
  box.sh('git config filter.rot.required true; git add -A; git commit -qm key');
  const { output } = await workerRuns(box, 'cat api.key; echo abc > api.key');

  expect([output, box.sh('git cat-file blob HEAD:api.key')]).toEqual(['plain', 'nop']);
});

test("a worktree that cannot be made is reported with git's error, and leaves nothing behind", async () => {
  const box = await withFiles({ '.gitattributes': '*.md filter=locked\n' });
  box.sh('git config filter.locked.clean cat; git config filter.locked.smudge false');
  box.sh('git config filter.locked.required true');
  const { summary } = await runOnce(box, 1);

  expect(summary.skippedTasks[0].reason).toMatch(/worktree could not be made: .*smudge filter locked failed/);
  expect(describeSummary(summary).join('\n')).not.toMatch(/set aside|is kept/);
  expect(hasWorktree(box.located, 'a')).toBe(false);
  expect(box.sh('git branch --list "wogi/*"; git worktree list | sed 1d')).toBe('');
});

test.each([
  ['an include for its git folder', (box) => `git config includeIf.gitdir:${box.path('.git')}.path ../../work.inc`],
  ['an include for its branch', () => 'git config includeIf.onbranch:main.path ../../work.inc'],
  ['a relative include', () => 'git config include.path ../../work.inc'],
  [
    "its worktree's config",
    () => 'git config extensions.worktreeConfig true; git config --worktree user.name \'At "Work" Ltd\'',
  ],
])("the commit has the identity that the person's folder gets from %s", async (_how, setUp) => {
  const box = await withFiles({ '../work.inc': '[user]\nname = At \\"Work\\" Ltd\n' });
  box.sh(setUp(box));
  await runOnce(box, 1);

  expect(box.sh('git log -1 --format="%s %an"')).toBe('make-a. At "Work" Ltd');
});

test('a sparse, partial clone with a failing post-checkout hook lands a task, and loses no file', async () => {
  const box = await withFiles({ 'far/away.txt': 'far\n' });
  box.sh(`git config uploadpack.allowFilter true; mv .git ../origin.git; rm -r far
          git clone -q --no-checkout --filter=blob:none file://$HOME/origin.git ../clone; mv ../clone/.git .git
          git config user.name Sample; git config user.email sample@example.com
          git sparse-checkout set .workflow; git reset -q --hard`);
  addHook(box, 'post-checkout', 'exit 1');
  const { summary } = await workerRuns(box, 'true');

  expect(summary.completed[0].files).toEqual(['a.txt']);
  expect(box.sh('git show HEAD:far/away.txt')).toBe('far');
});

test("the person's folder may itself be a linked worktree", async () => {
  const box = await withFiles({});
  box.sh('echo mine >> README.md; git stash -q; mv .git ../bare.git; git -C ../bare.git config core.bare true');
  box.sh('git -C ../bare.git worktree add -q ../made main; mv ../made/.git .git; rm -r ../made; git worktree repair');
  const { summary, output } = await workerRuns(box, 'git stash list');

  expect([summary.exitCode, output, box.read('a.txt')]).toEqual([0, '', 'a\n']);
  expect(box.sh('git show stash:README.md')).toContain('mine');
});
