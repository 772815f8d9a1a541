import stringWidth from 'string-width';
import wrapAnsi from 'wrap-ansi';
import { oneLine, printable } from '../../state/text/printable.js';

/** What a piece of text means. Each also has a mark or a word of its own, so that nothing rests on colour. */
export type Tone = 'plain' | 'quiet' | 'strong' | 'good' | 'busy' | 'notice' | 'bad' | 'alarm' | 'chosen';

export type StyledText = [text: string, tone?: Tone];
export type Line = StyledText[];

export const widthOf = (line: Line): number => line.reduce((sum, [text]) => sum + stringWidth(text), 0);

/** A mark and its text, wrapped under the text's first column. Past `most` lines it ends in an ellipsis. */
export function hangingText(
  mark: StyledText,
  [text, tone]: StyledText,
  width: number,
  most = Number.POSITIVE_INFINITY,
): Line[] {
  const indent = stringWidth(mark[0]);
  const room = Math.max(4, width - indent);
  const source = Number.isFinite(most) ? oneLine(text.slice(0, room * most * 4)) : printable(text);
  const rows = wrapAnsi(source, room, { hard: true }).split('\n');
  // The last row takes what is left, and is cut to fit when it is drawn.
  const shown =
    rows.length > most
      ? [
          ...rows.slice(0, most - 1),
          source.slice(source.indexOf(rows[most - 1] ?? '', rows.slice(0, most - 1).join('').length)),
        ]
      : rows;
  return shown.map((row, index) => [index === 0 ? mark : [' '.repeat(indent)], [row, tone]]);
}

export const paragraph = (text: string, width: number, tone?: Tone, most?: number): Line[] =>
  hangingText([''], [text, tone], width, most);

/** Two ends of a line, with `fill` between them. The right one is dropped if both do not fit. */
export function spread(left: Line, right: Line, width: number, fill = ' '): Line {
  const gap = width - widthOf(left) - widthOf(right);
  if (gap < 1) return left;
  const middle = gap > 2 ? ` ${fill.repeat(gap - 2)}${right.length > 0 ? ' ' : fill}` : ' '.repeat(gap);
  return [...left, [middle, 'quiet'], ...right];
}

/** Joins as many of the parts as fit, in order. */
export function fitting(parts: Line[], separator: string, width: number): Line {
  let line: Line = [];
  for (const part of parts) {
    const longer: Line = line.length > 0 ? [...line, [separator, 'quiet'], ...part] : part;
    if (line.length === 0 || widthOf(longer) <= width) line = longer;
  }
  return line;
}

/** A path keeps its end, where the name is. */
export function keepEnd(text: string, width: number): string {
  const chars = [...oneLine(text.slice(-4 * width))];
  if (/\s/.test(text) || stringWidth(text) <= width) return text;
  while (chars.length > 1 && stringWidth(chars.join('')) >= width) chars.shift();
  return `…${chars.join('')}`;
}

/** Exactly `width` columns: cut with an ellipsis, or padded. */
export function keepStart(text: string, width: number): string {
  const chars = [...text.slice(0, 4 * width)];
  const isCut = stringWidth(chars.join('')) > width;
  while (isCut && chars.length > 0 && stringWidth(chars.join('')) >= width) chars.pop();
  const kept = chars.join('') + (isCut ? '…' : '');
  return kept + ' '.repeat(Math.max(0, width - stringWidth(kept)));
}
