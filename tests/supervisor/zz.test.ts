import { appendFileSync } from 'node:fs';
import { test } from 'vitest';
import { describeSummary } from '../../state/autonomy/summary.js';
import { repositoryWith, runOnce } from '../support/played-session.js';
import { task } from '../support/queue.js';
const G = process.env.ZG;
if (G) process.env.PATH = `/tmp/h17/gits/only-${G}:${process.env.PATH}`;
const GC = 'git reflog expire --expire-unreachable=now --all; git gc -q --prune=now';
const LOOK = 'git worktree list; git branch; git fetch -q --all --prune; git log --all --oneline | wc -l; git fsck --no-dangling; git status -s';
const C = {
  look: ['git checkout -qb feat; echo w > w; git add w; git commit -qm w', `${LOOK}; git gc -q; ${GC}; ${LOOK}`, 'git log --oneline; git status -s'],
  stash: ['echo w > w; git add w; git commit -qm w; git branch side $(git commit-tree -m s -p HEAD HEAD^{tree}); echo s > s; git stash -qu -- s', `${GC}; git fsck --no-dangling`, 'git stash pop -q; git log --oneline side'],
  dropped: ['true', `git branch -qD spike; git -C ../origin branch -qD spike; git fetch -qp; git tag -d v1; ${GC}; git fsck --no-dangling`, 'git log --all --oneline; git fetch -q; git branch'],
};
for (const [name, [w1, p, w2]] of Object.entries(C)) if (!process.env.ZZ || process.env.ZZ.includes(name)) test(name, async () => {
  const box = await repositoryWith([task('a')]);
  const out = [`=== ${name} ${G}`];
  const sh = (who, c, cwd = box.project) => out.push(`${who}: ${box.sh(`cd ${cwd}; set +e; exec 2>&1; ${c}; true`).replace(/\/tmp\S*\/(\S+)/g, '$1').replace(/\n/g, ' | ')}`);
  box.sh('git branch -M main; git checkout -qb spike; echo idea > idea; git add idea; git commit -qm idea; git tag v1; git checkout -q main; git clone -q --bare --no-hardlinks . ../origin; git remote add origin $PWD/../origin; git fetch -q origin');
  const { summary } = await runOnce(box, 1, async (s) => {
    await s.write('a.txt', 'a');
    await s.call('Bash', { command: 'sh script.sh' }, () => sh('W', w1, s.folder)); await new Promise((r) => setTimeout(r, 1500)); sh('P', p); sh('W', w2, s.folder);
    return s.done();
  });
  out.push(...describeSummary(summary).slice(1)); sh('P', 'git show --stat --format= ; git fsck --no-dangling; git for-each-ref --format="%(refname)"');
  appendFileSync('/tmp/h17/land-zz2.log', `${out.filter(Boolean).join('\n')}\n`);
}, 120000);
