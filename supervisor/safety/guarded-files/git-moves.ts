import { relative } from 'node:path';
import { type Effect, mayChangeFiles, movesTree } from '../../../gates/effects/effect.js';
import { isWithin } from '../../../state/files/paths.js';
import { conflictLine, decodeText } from '../../../state/files/text.js';
import { git, lines, toBytes } from '../../platform/git/run.js';

const MOVES = /^(checkout: moving|pull|merge|rebase|cherry-pick|revert|reset: moving to (?!HEAD$))/;

export interface Window {
  effects: readonly Effect[];
  startedAt: number;
  /** The branches and stashes that there were when it began. */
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
  const isCommit = (effect: Effect): boolean => effect.kind === 'git' && effect.action === 'commit';
  if (movesTree(changing) && changing.every((effect) => movesTree([effect]) || isCommit(effect))) return true;
  const ask = (args: string[]): Promise<string> => git(args, { cwd: top, accept: [1, 128] });
  // The log of HEAD shows moves that a script, or the person, made meanwhile.
  const heads = lines(
    await ask(['log', '--walk-reflogs', '-50', '--date=unix', '--format=%H %gd %gs', 'HEAD', '--']),
  ).map((line) => /^(\w+) HEAD@\{(\d+)\} (.*)$/.exec(line) ?? []);
  const log = heads.filter(([, , seconds]) => Number(seconds) >= Math.floor(startedAt / 1000));
  if (!movesTree(effects) && !log.some(([, , , subject = '']) => MOVES.test(subject))) return false;
  const file = relative(top, path);
  if (bytes && conflictLine(decodeText(bytes)))
    return (await ask(['--literal-pathspecs', 'ls-files', '--unmerged', '--', file])) !== '';
  const current = bytes ? await ask(['hash-object', '--', file]) : '';
  const blobsAt = async (revisions: readonly string[]): Promise<string[]> => {
    const input = toBytes(revisions.map((revision) => `${revision}:${file}\n`).join(''));
    return lines(await git(['cat-file', '--batch-check=%(objectname)'], { cwd: top, input })).map((line) =>
      line.endsWith(' missing') ? '' : line,
    );
  };
  const withUntracked = (commit: string): string[] => [commit, `${commit}^3`];
  if (bytes && (await blobsAt(commits.flatMap(withUntracked))).includes(current)) return true;
  if (!bytes) {
    // A move takes away only a file that git had: where HEAD has just been, or in a new stash.
    const visited = heads.slice(0, log.length + 1).map(([, commit = '']) => commit);
    const stashed = lines(await ask(['stash', 'list', '--format=%H'])).filter((id) => !commits.includes(id));
    // A log that is off, or that a long rebase has filled, does not show where HEAD began.
    const holders = [...visited, ...(heads.length > log.length ? [] : commits), ...stashed.flatMap(withUntracked)];
    if (!(await blobsAt(holders)).some(Boolean)) return false;
  }
  // A version that a commit of this very call introduced was not brought by the move beside it.
  const made = log
    .filter(([, , , subject = '']) => /^commit(?! \(merge\))/.test(subject))
    .map(([, commit = '']) => commit);
  const [[head], own, parents] = [
    await blobsAt(['HEAD']),
    await blobsAt(made),
    await blobsAt(made.map((commit) => `${commit}^`)),
  ];
  return head === current && !own.some((blob, index) => blob === current && parents[index] !== current);
}
