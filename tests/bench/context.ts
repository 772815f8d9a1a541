import { execFileSync } from 'node:child_process';
import { stemOf, wordsIn } from '../../state/text/words.js';
import { rankFiles } from '../../supervisor/knowledge/code/context.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { ROOT } from '../support/repo.js';
import { Sandbox } from '../support/sandbox.js';

/** For each commit of this repository: how many of the files that it changed does its subject find, in the tree before it? */
export async function context() {
  const box = new Sandbox();
  const git = (...args) =>
    execFileSync('git', args, { cwd: box.project, env: box.env, encoding: 'utf8' }).split('\n').filter(Boolean);
  git('clone', '-q', ROOT, '.');
  const settings = await loadSettings(box.located);
  const found = { 10: [0, 0], 50: [0, 0] };
  let [commits, total] = [0, 0];
  for (const line of git('log', '--no-merges', '--min-parents=1', '--format=%H %s')) {
    const [hash, subject] = [line.slice(0, 40), line.slice(41)];
    const changed = git('diff', '--name-only', '--diff-filter=MD', `${hash}~1`, hash);
    if (changed.length === 0 || changed.length > 20) continue;
    git('checkout', '-q', `${hash}~1`);
    const matches = wordsIn(subject)
      .filter(stemOf)
      .flatMap((word) => box.sh(`git grep -Iil -e ${word} || true`).split('\n'));
    const times = (path) => matches.filter((other) => other === path).length;
    const rankings = [
      (await rankFiles(box.located, settings, subject)).map(({ path }) => path),
      [...new Set(matches)].sort((a, b) => times(b) - times(a)),
    ];
    for (const [top, sums] of Object.entries(found))
      for (const [index, ranking] of rankings.entries())
        sums[index] += changed.filter((path) => ranking.slice(0, Number(top)).includes(path)).length;
    commits += 1;
    total += changed.length;
  }
  await box.close();
  const share = (amount) => `${Math.round((100 * amount) / total)}%`;
  return Object.entries(found).map(([top, [own, grep]]) => ({
    measure: `\`wogi context\`: of ${total} files in ${commits} commits, found in the top ${top}`,
    wogi: share(own),
    peer: `\`git grep\`: ${share(grep)}`,
    target: 'none',
    result: '',
  }));
}
