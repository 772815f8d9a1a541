import { basename } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';

/** As in git, half of the lines make a file the same one. */
const SAME_SHARE = 0.5;

/** For each new file that is a deleted one under another name, that deleted one. */
export function movesIn(diff: readonly FileDiff[]): Map<string, FileDiff> {
  const deleted = new Map(diff.flatMap((file) => (file.after === undefined ? [[file, linesOf(file.before)]] : [])));
  const moves = new Map<string, FileDiff>();

  for (const { path, after } of deleted.size > 0 ? diff.filter(({ before }) => before === undefined) : []) {
    const lines = linesOf(after);
    const likeness = ([file, old]: [FileDiff, Set<string>]): number =>
      [...lines].filter((line) => old.has(line)).length / Math.max(lines.size, old.size, 1) +
      (basename(file.path) === basename(path) || file.before === after ? SAME_SHARE / 2 : 0);
    const [best] = [...deleted]
      .map((entry) => ({ file: entry[0], share: likeness(entry) }))
      .sort((a, b) => b.share - a.share);
    if (!best || (best.share < SAME_SHARE && best.file.before !== after)) continue;

    moves.set(path, best.file);
    deleted.delete(best.file);
  }
  return moves;
}

const linesOf = (text = ''): Set<string> => new Set(text.split('\n').flatMap((line) => line.trim() || []));
