import { relative } from 'node:path';
import { type Effect, mayChangeFiles } from '../../gates/effects/effect.js';
import { isWithin } from '../../state/files/paths.js';
import { conflictLine, decodeText } from '../../state/files/text.js';
import { git, lines } from '../git.js';

const MOVES = /^(checkout: moving|pull|merge|rebase|cherry-pick|revert|reset: moving to (?!HEAD$))/;

const movesTree = (effect: Effect): boolean => effect.kind === 'git' && effect.action === 'move-tree';

export interface Window {
  effects: readonly Effect[];
  startedAt: number;
  /** The stashes that there were when it began. */
  commits: readonly string[];
}

/** Whether a file's new contents came with git moving the whole tree, rather than from something else in the call. */
export async function cameWithGit(
  top: string,
  path: string,
  bytes: Buffer | undefined,
  { effects, startedAt, commits }: Window,
): Promise<boolean> {
  if (!isWithin(path, top)) return false;
  const changing = effects.filter(mayChangeFiles);
  if (changing.length > 0 && changing.every(movesTree)) return true;
  const ask = (args: string[]): Promise<string> => git(args, { cwd: top, accept: [1, 128] });
  // The log of HEAD shows moves that a script, or the person, made meanwhile.
  const log = lines(await ask(['log', '--walk-reflogs', '-50', '--date=unix', '--format=%H %gd %gs', 'HEAD', '--']))
    .map((line) => /^(\w+) HEAD@\{(\d+)\} (.*)$/.exec(line) ?? [])
    .filter(([, , seconds]) => Number(seconds) >= Math.floor(startedAt / 1000));
  if (!effects.some(movesTree) && !log.some(([, , , subject = '']) => MOVES.test(subject))) return false;
  const file = relative(top, path);
  if (bytes && conflictLine(decodeText(bytes)))
    return (await ask(['--literal-pathspecs', 'ls-files', '--unmerged', '--', file])) !== '';
  const current = bytes ? await ask(['hash-object', '--', file]) : '';
  const holds = async (revisions: readonly string[]): Promise<boolean> =>
    (
      await Promise.all(revisions.map((revision) => ask(['rev-parse', '--verify', '--quiet', `${revision}:${file}`])))
    ).includes(current);
  // A version that was committed in the same call was not brought by the move that followed.
  const made = log
    .filter(([, , , subject = '']) => /^commit(?! \(merge\))/.test(subject))
    .map(([, commit = '']) => commit);
  const stashed = bytes ? commits.slice(0, 5).flatMap((stash) => [stash, `${stash}^3`]) : [];
  return (await holds(['HEAD', ...stashed])) && !(await holds(made));
}
