/** Nothing that names a failure is longer, and a minified bundle in a stack trace can be megabytes. */
const MAX_LINE_LENGTH = 4000;
const PIECE_LENGTH = 100_000;

/** Cuts output at line breaks into pieces that are quick to work on. */
export function* piecesOf(output: string): Generator<string> {
  for (let start = 0; start < output.length; ) {
    const lineBreak = output.indexOf('\n', start + PIECE_LENGTH);
    const end = lineBreak === -1 ? output.length : lineBreak;
    yield output.slice(start, end);
    start = end + 1;
  }
}

/** A pattern's "." stops at the other line separators, which would make it backtrack, so they become spaces. */
export function linesOf(text: string): string[] {
  return text
    .replace(/[\r\u2028\u2029]/g, ' ')
    .split('\n')
    .map((line) => line.slice(0, MAX_LINE_LENGTH).trimEnd());
}
