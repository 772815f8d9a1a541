import type { Mentions } from './mentions.js';
import { tidy } from './tidy.js';

/** Takes out of a person's file the sentences that send the agent to WogiFlow. */
export function withoutOrders(text: string, mentions: Mentions): { text: string; removed: string[] } {
  const removed: string[] = [];
  const lines = text.split('\n');
  const bodyStart = lines[0] === '---' ? lines.indexOf('---', 1) + 1 : 0;

  const edited = lines.map((line, index) => {
    if (index < bodyStart || /^#+ /.test(line) || !mentions.any(line)) return line;
    const [, marker = '', words = ''] = /^(\s*(?:(?:[-*+>]|\d+[.)]) +)?)(.*)/.exec(line) ?? [];
    const sentences = words.startsWith('|') ? [words] : words.split(/(?<=[.!?;])(?<!\be\.g\.|\bi\.e\.) +/);
    const kept = sentences.filter((sentence) => !mentions.directs(sentence));
    if (kept.length === sentences.length) return line;

    removed.push(...sentences.filter((sentence) => !kept.includes(sentence)));
    // A line in italics has to be closed again.
    const rest = kept.join(' ');
    const closing = /^\*[^*]+$/.test(rest) && words.endsWith('*') ? '*' : '';
    return kept.length > 0 ? marker + rest + closing : undefined;
  });
  return { text: removed.length > 0 ? tidy(lines, edited) : text, removed };
}
