import { oneLine } from './printable.js';

export const tableRow = (cells: readonly string[]): string =>
  `| ${cells.map((cell) => oneLine(cell).replaceAll('|', '\\|')).join(' | ')} |`;

/** The cells of a table's row. Undefined for any other line, and for the rule under a table's head. */
export const cellsOf = (line: string): string[] | undefined =>
  /^\s*\|/.test(line) && !/^[\s:|-]+$/.test(line)
    ? line
        .trim()
        .replace(/^\||(?<!\\)\|$/g, '')
        .split(/(?<!\\)\|/)
        .map((cell) => cell.trim().replaceAll('\\|', '|'))
    : undefined;

export const isTableHead = (lines: readonly string[], index: number): boolean =>
  /^\s*\|[\s:|-]+$/.test(lines[index + 1] ?? '');

/** Text as inline code, or as a JSON string where backticks could not hold it. */
export const asCode = (text: string): string => (/[`\n]/.test(text) ? JSON.stringify(text) : `\`${text}\``);

export const today = (): string => new Date().toISOString().slice(0, 10);
