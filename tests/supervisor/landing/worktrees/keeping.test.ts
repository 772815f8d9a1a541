import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeSummary } from '../../../../state/autonomy/summary.js';
import { readWorktree } from '../../../../state/autonomy/worktrees.js';
import { readText } from '../../../../state/files/read.js';
import { removeWorktree } from '../../../../supervisor/landing/worktrees/worktree.js';
import { repositoryWith, runOnce } from '../../../support/played-session.js';
import { task } from '../../../support/queue.js';
import { inWorktree, workerRuns } from '../../../support/worker-shell.js';

const IGNORED = '.env*\nnode_modules/\ndist/\ntmp/\n*.pyc\nscratch/\n.claude/worktrees/\n';
const ignoring = (files = {}) => repositoryWith([task('a')], { files: { '.gitignore': IGNORED, ...files } });

test('ignored files that a worker wrote or changed are kept, and caches, builds, packages and copies are not', async () => {
  const box = await ignoring({ '.worktreeinclude': '.env\n.env.test\n', '.env': 'A=1\n', '.env.test': 'T=1\n' });
  const { summary } = await workerRuns(
    box,
    `echo KEY=1 > .env.local; echo B=2 >> .env; echo newer > ${box.path('.env.test')}; echo x > ../beside.md
     mkdir -p dist tmp/cache node_modules/new tools; touch dist/a.js tmp/notes.md tmp/cache/x node_modules/new/i.js a.pyc
     echo '*' > tools/.gitignore; touch tools/pyvenv.cfg tools/python`,
  );
  const [{ folder, files }] = summary.kept;

  expect(files.toSorted()).toEqual(['.env', '.env.local', 'beside-the-worktree/beside.md', 'tmp/notes.md']);
  expect(readText(join(folder, '.env.local'))).toBe('KEY=1\n');
  expect(readText(join(folder, '.env'))).toBe('A=1\nB=2\n');
  expect(box.read('.env')).toBe('A=1\n');
  expect(describeSummary(summary).join('\n')).toContain(`tmp/notes.md and beside-the-worktree/beside.md, in ${folder}`);
  expect((await runOnce(box, 1)).summary.kept).toBeUndefined();
});

test("a worker's branches, tags, stashes, repositories and worktrees are kept", async () => {
  const box = await ignoring();
  box.sh('git branch taken');
  const { summary } = await workerRuns(
    box,
    `idea=$(git commit-tree -p HEAD -m idea HEAD^{tree}); git branch idea $idea; git branch -f taken $idea; git tag v2
     echo stashed >> README.md; git stash -q -- README.md
     git init -q scratch; git -C scratch commit -q --allow-empty -m inner
     git worktree add -q --detach .claude/worktrees/x; cd .claude/worktrees/x
     git commit -q --allow-empty -m detached; echo draft > draft.md`,
  );
  const [{ folder, files, refs }] = summary.kept;
  const named = (part) => refs.find((ref) => ref.includes(part));

  expect(files.toSorted()).toEqual(['.claude/worktrees/x/draft.md', 'scratch']);
  expect(box.sh(`git -C ${folder}/scratch log --format=%s`)).toBe('inner');
  expect(refs).toEqual(expect.arrayContaining(['refs/heads/idea', 'refs/tags/v2']));
  expect(box.sh(`git log -1 --format=%s ${named('taken')}; git log -1 --format=%s taken`)).toBe('idea\nstart');
  expect(box.sh(`git show ${named('stash-')}:README.md`)).toContain('stashed');
  expect(box.sh(`git log -1 --format=%s ${named('detached-')}`)).toBe('detached');
});

test("commits that only a worktree's submodule has are kept as a bundle", async () => {
  const box = await ignoring({ '../lib/unit': 'cents\n' });
  box.sh('(cd ../lib; git init -q; git add .; git commit -qm lib)');
  box.sh('git -c protocol.file.allow=always submodule add -q ../lib lib; git commit -qm lib');
  const { summary } = await workerRuns(
    box,
    'cd lib; git switch -qc pence; echo pence > unit; git commit -qam pence; git switch -q --detach HEAD~',
  );
  const [{ folder, files }] = summary.kept;

  expect(files).toEqual(['lib.bundle']);
  expect(box.sh(`cd lib; git fetch -q ${folder}/lib.bundle pence; git show FETCH_HEAD:unit`)).toBe('pence');
});

test('a folder that git no longer knows as a worktree is kept, and the task gets a new one', async () => {
  const box = await ignoring();
  await runOnce(box, 1, (session) => inWorktree(session, 'echo half > half.txt'));
  box.sh('rm -r .git/worktrees');
  const { summary } = await runOnce(box, 1);

  expect(summary.exitCode).toBe(0);
  expect(readText(join(summary.kept[0].folder, 'shop/half.txt'))).toBe('half\n');
});

test('the branch of work that never landed outlives its worktree', async () => {
  const box = await ignoring();
  box.write({ 'a.txt': 'in the way' });
  await runOnce(box, 1);
  const tree = readWorktree(box.located, 'a');
  await removeWorktree(box.located, tree, box.env);

  expect(box.sh(`git show ${tree.branch}:a.txt`)).toBe('a');
});

test.skipIf(process.platform === 'darwin')('a file whose name is not UTF-8 (which macOS refuses) is kept', async () => {
  const { summary } = await workerRuns(
    await ignoring(),
    `mkdir scratch; touch scratch/a "scratch/$(printf 'caf\\351')"`,
  );
  expect(readdirSync(join(summary.kept[0].folder, 'scratch'))).toHaveLength(2);
});
