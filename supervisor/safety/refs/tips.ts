import { readdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { signature } from '../../../state/files/signature.js';
import { isGitFolder } from '../../platform/git/discovery.js';
import { git, lines } from '../../platform/git/run.js';

/** Where a ref points. Each stash entry is a tip of `refs/stash`. */
export interface Tip {
  ref: string;
  id: string;
}

/** A file's times are too coarse to tell apart two changes that are closer than this. */
const SETTLED_MS = 2000;
const MAX_WATCHED = 300;

/** Reads a repository's branches, tags, stashes and HEAD. Git is asked only when its files for them have changed. */
export class TipReader {
  private readonly known = new Map<string, { stamp: string; tips: Tip[] }>();

  async read(top: string): Promise<Tip[]> {
    const stamp = refsStamp(isGitFolder(top) ? top : join(top, '.git'));
    const known = this.known.get(top);
    if (known && known.stamp === stamp) return known.tips;
    const shown = lines(await showRefs(top)).map((line) => ({
      id: line.slice(0, line.indexOf(' ')),
      ref: line.slice(line.indexOf(' ') + 1),
    }));
    const stashes = shown.some(({ ref }) => ref === 'refs/stash')
      ? lines(await git(['rev-list', '--walk-reflogs', 'refs/stash', '--'], { cwd: top }))
      : [];
    // HEAD comes last, so that a commit is known by its branch's name where it has one.
    const tips = [
      ...shown.filter(({ ref }) => /^refs\/(heads|tags|wogi)\//.test(ref)),
      ...stashes.map((id) => ({ id, ref: 'refs/stash' })),
      ...shown.filter(({ ref }) => ref === 'HEAD'),
    ];
    if (stamp) this.known.set(top, { stamp, tips });
    return tips;
  }
}

/** One broken ref, such as a copy that a file-syncing service made, stops `show-ref`. The slower way passes over it. */
async function showRefs(cwd: string): Promise<string> {
  try {
    return await git(['show-ref', '--head'], { cwd, accept: [1] });
  } catch {
    const kinds = ['refs/heads', 'refs/tags', 'refs/wogi', 'refs/stash'];
    const refs = await git(['for-each-ref', '--format=%(objectname) %(refname)', ...kinds], { cwd });
    const head = await git(['rev-parse', '-q', '--verify', 'HEAD'], { cwd, accept: [1] });
    return head ? `${refs}\n${head} HEAD` : refs;
  }
}

/** Undefined where it cannot be trusted, or would cost more than asking: as in a linked worktree, or just after a change. */
function refsStamp(gitDir: string): string | undefined {
  const loose = attempt(() => readdirSync(join(gitDir, 'refs'), { recursive: true, encoding: 'utf8' }));
  if (!loose || loose.length > MAX_WATCHED) return undefined;
  const names = [
    'HEAD',
    'packed-refs',
    'logs/refs/stash',
    'reftable/tables.list',
    ...loose.map((name) => `refs/${name}`),
  ];
  const stats = names.map((name): Stats | undefined =>
    attempt(() => statSync(join(gitDir, name), { throwIfNoEntry: false })),
  );
  return stats.some((each) => each && Date.now() - each.ctimeMs < SETTLED_MS)
    ? undefined
    : [...names, ...stats.map(signature)].join();
}
