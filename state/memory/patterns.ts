import { join } from 'node:path';
import { sameName } from '../files/fields.js';
import { readProse } from '../files/read.js';
import { refuseConflict } from '../files/text.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { cellsOf, tableRow, today } from '../text/markdown.js';
import { clip } from '../text/phrases.js';
import { maskSecrets } from '../text/secrets.js';
import { isAlike } from '../text/words.js';

/** Something that has gone wrong, and how often. */
export interface Pattern {
  text: string;
  count: number;
  status: string;
}

const HEAD = '## Patterns Log\n\n| Date | Correction | Count | Promoted To | Status |\n|---|---|---|---|---|';

/** What other tables call a pattern's text, count and status. */
const COLUMNS = [
  ['correction', 'description', 'pattern'],
  ['count', 'occurrences'],
  ['status', 'action'],
];

export const patternsPath = ({ root }: Project): string => join(root, '.workflow/state/feedback-patterns.md');

/** The rows of the log's table, by their line. `end` is the line after it. */
function logIn(lines: string[]): { rows: { line: number; cells: string[] }[]; end: number } | undefined {
  const head = lines.findIndex((line) => /^date\|correction\|count/i.test(cellsOf(line)?.join('|') ?? ''));
  const after = lines.findIndex((line, index) => index > head && !/^\s*\|/.test(line));
  const end = after < 0 ? lines.length : after;
  const rows = lines
    .slice(head + 1, end)
    .map((text, index) => ({ line: head + 1 + index, cells: cellsOf(text) ?? [] }));
  return head < 0 ? undefined : { rows: rows.filter(({ cells }) => cells[1]), end };
}

const toPattern = ([, text = '', count = '', , status = '']: string[]): Pattern => ({
  text,
  count: Number.parseInt(count, 10) || 1,
  status,
});

/** The patterns of the log, and of any other table that counts them under other headings. */
export function readPatterns(project: Project): Pattern[] {
  const tables = (readProse(patternsPath(project)) ?? '').match(/(?:^[ \t]*\|.*\n?)+/gm) ?? [];
  return tables.flatMap((table) => {
    const [head = [], ...rows] = table.split('\n').flatMap((line) => {
      const cells = cellsOf(line);
      return cells ? [cells] : [];
    });
    const [text, count, status] = COLUMNS.map((names) =>
      names.map((name) => head.findIndex((cell) => sameName(cell, name))).find((index) => index >= 0),
    );
    if (text === undefined || count === undefined) return [];
    return rows
      .filter((cells) => cells[text])
      .map((cells) => toPattern(['', cells[text] ?? '', cells[count] ?? '', '', cells[status ?? -1] ?? '']));
  });
}

async function changeRow(project: Project, words: string, change: (cells: string[]) => string[]): Promise<Pattern> {
  let cells = ['', clip(maskSecrets(words), 300), '0', '-', 'Monitor'];
  await updateFile(project, patternsPath(project), (text = '# Feedback patterns\n') => {
    refuseConflict(patternsPath(project), text);
    const lines = (logIn(text.split('\n')) ? text : `${text.trimEnd()}\n\n${HEAD}\n`).split('\n');
    const { rows = [], end = 0 } = logIn(lines) ?? {};
    const known = rows.find((row) => isSameKind(row.cells[1] ?? '', words));
    cells = change(known?.cells ?? cells);
    return lines.toSpliced(known?.line ?? end, known ? 1 : 0, tableRow(cells)).join('\n');
  });
  return toPattern(cells);
}

export const FAILED_CHECK = 'Failed check: ';
export const FINDING = 'Finding: ';

function isSameKind(one: string, other: string): boolean {
  if (one.startsWith(FAILED_CHECK) || other.startsWith(FAILED_CHECK)) return one === other;
  return isAlike(one.replace(FINDING, ''), other.replace(FINDING, ''));
}

export const countPattern = (project: Project, words: string): Promise<Pattern> =>
  changeRow(project, words, (cells) =>
    Object.assign([...cells], { 0: today(), 2: String((Number.parseInt(cells[2] ?? '', 10) || 0) + 1) }),
  );

export const markPattern = (
  project: Project,
  words: string,
  status: 'Proposed' | 'Promoted' | 'Declined',
): Promise<Pattern> =>
  changeRow(project, words, (cells) =>
    Object.assign([...cells], { 3: status === 'Promoted' ? 'decisions.md' : (cells[3] ?? '-'), 4: status }),
  );
