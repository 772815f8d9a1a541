import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { messageOf } from '../../../state/errors.js';
import { list } from '../../../state/text/phrases.js';
import { branchOf, isMerging } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

/** Work lands on the branch that it was begun on, while that exists, and never in the middle of a merge or a rebase. */
export async function whyNotHere({ source, onto }: Worktree): Promise<string | undefined> {
  if (isMerging(source)) return 'A merge or a rebase is under way in your folder.';
  const isElsewhere =
    onto &&
    onto !== (await branchOf(source)) &&
    (await git(['rev-parse', '-q', '--verify', `refs/heads/${onto}`], { cwd: source, accept: [1] }));
  return isElsewhere ? `It was begun on ${onto}, and your folder is no longer on that branch.` : undefined;
}

/** Git refuses to fast-forward over any uncommitted change, or untracked or ignored file. */
export async function fastForward(cwd: string, commit: string): Promise<string | undefined> {
  const run = (args: string[]): Promise<string> => git(args, { cwd });
  const flags = ['--ff-only', '--no-squash', '--no-overwrite-ignore', '--no-verify-signatures'];
  // Unlike `--no-autostash`, the setting does no harm in a git that does not know it.
  const config = { 'merge.autoStash': 'false' };
  const fault = await git(['merge', '-q', ...flags, commit], { cwd, config }).then(() => '', messageOf);
  if ((await run(['rev-parse', 'HEAD'])) === commit) return undefined;
  const changed = nulSeparated(await run(['diff', '--name-only', '-z', 'HEAD', commit]));
  const dirty = nulSeparated(
    await run([
      'status',
      '--porcelain',
      '-z',
      '--ignored',
      '--untracked-files=all',
      '--no-renames',
      '--',
      ...changed.slice(0, 500).map((name) => `:(literal)${fromBytes(name)}`),
    ]),
  );
  return dirty.length > 0
    ? `Landing it would overwrite your uncommitted ${list(dirty.map((entry) => fromBytes(entry.slice(3))))}.`
    : `Git would not fast-forward your branch to it (${fault}).`;
}
