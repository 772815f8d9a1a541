import type { Grid } from '../../state/screen/grid.js';
import type { Screen } from '../../supervisor/protocol/terminal.js';
import type { ColourDepth } from '../host/capabilities.js';
import { styleSequence } from '../host/styles.js';

/** What bare claude would have left in the terminal, as styled lines. Its own advice on resuming is taken out. */
export function transcriptOf(screen: Screen, depth: ColourDepth): { text: string; resumeWords: string | undefined } {
  const { grid } = screen;
  grid.write('\x18\x1b[?1047l');
  const rows = grid.rows(grid.history);
  const advice = screen.findResumeAdvice(rows);
  const hasAdvice = advice >= 0 && rows.slice(advice).filter(Boolean).length < 8;
  const kept = hasAdvice ? rows.slice(0, advice) : rows;
  const isWrapped = (index: number): boolean => grid.terminal.buffer.active.getLine(index)?.isWrapped ?? false;
  const lines = kept
    .slice(0, kept.findLastIndex(Boolean) + 1)
    .map((_row, index) => styledLine(grid, index, depth) + (isWrapped(index + 1) ? '' : '\r\n'));
  const command = hasAdvice
    ? rows
        .slice(advice + 1)
        .map((_row, index) => grid.text(advice + 1 + index) + (isWrapped(advice + 2 + index) ? '' : '\n'))
        .join('')
    : '';
  return { text: lines.join(''), resumeWords: /^claude (.*)$/m.exec(command)?.[1] };
}

function styledLine(grid: Grid, index: number, depth: ColourDepth): string {
  const [line, cells] = [grid.line(index), grid.terminal.buffer.active.getLine(index)];
  if (!line || !cells) return '';
  const styleAt = (x: number): string => `${line._data[x * 3 + 1]} ${line._data[x * 3 + 2]}`;
  let end = Math.min(line.length, grid.terminal.cols);
  while (end > 0 && !((line._data[(end - 1) * 3] ?? 0) & 0x3fffff)) end--;
  let text = '';
  for (let from = 0, to = 1; from < end; from = to++) {
    while (to < end && styleAt(to) === styleAt(from)) to++;
    text +=
      styleSequence(line._data[from * 3 + 1] ?? 0, line._data[from * 3 + 2] ?? 0, 0, depth) +
      cells.translateToString(false, from, to);
  }
  return text && `${text}\x1b[m`;
}
