import { BOUNDARY, CAUSE, CLOSING, EXPLANATION, HEADING, MENTION, NOISE, POINTER } from './excerpt-patterns.js';
import { linesOf } from './lines.js';

const MAX_LENGTH = 3000;
const MAX_CLOSING_LENGTH = 500;
const [MIN_ACCOUNT_LENGTH, MAX_ACCOUNT_LENGTH] = [450, 1500];
const MAX_LINE_LENGTH = 240;
const MAX_ACCOUNT_LINES = 200;
const MAX_LINES_ABOVE = 12;
const MAX_ACCOUNTS = 40;
const MAX_WANTED = 10;
const GAP = '[…]';

/** At most about 3,000 characters: the failing lines with the context that explains them, and the runner's closing count. Those of the failures in `first` come first. Short output is returned whole. */
export function excerptOf(output: string, first: readonly string[] = []): string {
  if (output.length <= MAX_LENGTH) return output;

  const lines = linesOf(output.trimEnd()).map(shorten);
  const starts = startsOfAccounts(lines, first);
  const closing = closingOf(lines);

  const shown = new Set<number>();
  const parts: string[] = [];
  let room = MAX_LENGTH - textOf(lines, closing).length;
  const share = Math.min(Math.max(room / (first.length || starts.length), MIN_ACCOUNT_LENGTH), MAX_ACCOUNT_LENGTH);
  for (const start of starts) {
    if (room < MAX_LINE_LENGTH + GAP.length + 2) break;
    if (shown.has(start)) continue;

    const unseen = accountAt(lines, start).filter((index) => !shown.has(index));
    const account = fit(lines, mostTellingFirst(lines, unseen, start), Math.min(share, room - GAP.length - 2));
    for (const index of account) shown.add(index);
    const text = textOf(lines, account);
    parts.push(text);
    room -= text.length + GAP.length + 2;
  }

  // With no failure to show, the end is the likeliest place for the reason.
  if (parts.length === 0) return `${GAP}\n${textOf(lines, fit(lines, lastIndexes(lines), MAX_LENGTH - GAP.length))}`;
  const closingText = textOf(
    lines,
    closing.filter((index) => !shown.has(index)),
  );
  return [...parts, closingText].filter(Boolean).join(`\n${GAP}\n`);
}

const shorten = (line: string): string =>
  line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH - 1)}…` : line;

function indexesWhere(lines: readonly string[], isWanted: (line: string, index: number) => boolean): number[] {
  const indexes: number[] = [];
  lines.forEach((line, index) => {
    if (isWanted(line, index)) indexes.push(index);
  });
  return indexes;
}

function isHeading(lines: readonly string[], index: number): boolean {
  const line = lines[index] ?? '';
  return HEADING.test(line) || (line.startsWith('error') && POINTER.test(lines[index + 1] ?? ''));
}

function endsAccount(lines: readonly string[], index: number): boolean {
  const line = lines[index];
  return line === undefined || isHeading(lines, index) || BOUNDARY.test(line) || CLOSING.test(line);
}

const lastIndexes = (lines: readonly string[]): number[] =>
  Array.from({ length: Math.min(lines.length, MAX_ACCOUNT_LINES) }, (_, distance) => lines.length - 1 - distance);

function startsOfAccounts(lines: readonly string[], first: readonly string[]): number[] {
  const headings = indexesWhere(lines, (_line, index) => isHeading(lines, index));
  const starts = headings.length > 0 ? headings : indexesWhere(lines, (line) => MENTION.test(line));
  const wanted = first.slice(0, MAX_WANTED).flatMap((name) => startOf(name, lines, starts) ?? []);
  const causes = indexesWhere(lines, (line) => CAUSE.test(line)).slice(0, 1);
  const others = starts.slice(0, MAX_ACCOUNTS);
  return [...new Set([...wanted, ...others.slice(0, 1), ...causes, ...others])];
}

/** A name is put together from several lines, so this goes by its last part, and settles ties by the others. */
function startOf(name: string, lines: readonly string[], starts: readonly number[]): number | undefined {
  const parts = name
    .replace(/: could not be loaded$/, '')
    .split(/ > |::|: \[[^\s\]]{1,80}\] |(?<=\.\w{1,4}): /)
    .map((part) => part.slice(0, 80));
  const title = parts.pop() ?? '';

  let best: { start: number; score: number } | undefined;
  for (const start of starts) {
    const distance = [0, 1, 2].findIndex((below) => lines[start + below]?.includes(title));
    if (distance === -1) continue;

    const heading = lines[start + distance] ?? '';
    const isWholeTitle = !/\w/.test(heading.charAt(heading.indexOf(title) + title.length));
    const nearby = lines.slice(Math.max(0, start - 1), start + 5);
    const matches = (text: readonly string[]): number =>
      parts.filter((part) => text.some((line) => line.includes(part))).length;
    const hasDetails = Boolean(lines[start + 1]) && !endsAccount(lines, start + 1);
    const score =
      10 * Number(isWholeTitle) + 2 * (matches([heading]) + matches(nearby) - distance) + Number(hasDetails);
    // Most runners list their failures first and explain them later.
    if (!best || score >= best.score) best = { start, score };
  }
  return best?.start;
}

/** The indexes of the lines that tell of the failure at `start`. */
function accountAt(lines: readonly string[], start: number): number[] {
  const heading = lines[start] ?? '';

  // ESLint names a file once, above all its problems.
  if (/^ +\d+:\d+ /.test(heading)) {
    let file = start;
    while (file > 0 && !/^\S/.test(lines[file] ?? '')) file -= 1;
    return [file, start];
  }

  // bun, and go test -v, print the reason above the verdict.
  const isBun = heading.startsWith('(fail) ');
  const isGo = /^ *--- FAIL: /.test(heading);
  const above = isBun || isGo ? adjoining(lines, start, -1, MAX_LINES_ABOVE).reverse() : [];
  const below = isBun ? [] : adjoining(lines, start, 1, MAX_ACCOUNT_LINES);
  const logs = isGo ? above.filter((index) => /^\s/.test(lines[index] ?? '')) : above;
  return [...logs, start, ...below].filter((index) => index === start || !NOISE.test(lines[index] ?? ''));
}

function adjoining(lines: readonly string[], start: number, direction: 1 | -1, limit: number): number[] {
  const indexes: number[] = [];
  for (let index = start + direction; indexes.length < limit && !endsAccount(lines, index); index += direction) {
    indexes.push(index);
  }
  return indexes;
}

function mostTellingFirst(lines: readonly string[], indexes: readonly number[], start: number): number[] {
  const top = indexes.filter((index) => index === start + 1);
  const explanations = indexes.filter((index) => EXPLANATION.test(lines[index] ?? ''));
  return [...new Set([start, ...top, ...explanations, ...indexes])];
}

const closingOf = (lines: readonly string[]): number[] => {
  const counts = indexesWhere(lines, (line) => CLOSING.test(line))
    .slice(-8)
    .reverse();
  return fit(lines, counts.length > 0 ? counts : lastIndexes(lines).slice(0, 2), MAX_CLOSING_LENGTH);
};

/** Takes lines until the room is used up, and puts them back in order. */
function fit(lines: readonly string[], indexes: readonly number[], room: number): number[] {
  const taken: number[] = [];
  let length = 0;
  for (const index of indexes) {
    length += (lines[index]?.length ?? 0) + 1;
    if (length > room) break;
    taken.push(index);
  }
  return taken.sort((a, b) => a - b);
}

const textOf = (lines: readonly string[], indexes: readonly number[]): string =>
  indexes.map((index) => lines[index]).join('\n');
