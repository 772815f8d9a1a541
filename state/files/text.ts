import { UserError } from '../errors.js';

/** A file that is there and cannot be understood. It is never taken as empty. */
export class UnreadableFile extends UserError {
  constructor(path: string, cause: string, line?: number) {
    super(`${path}${line === undefined ? '' : `:${line}`}: ${cause}`);
  }
}

export class ConflictedFile extends UnreadableFile {}

export const decodeText = (bytes: Buffer): string =>
  decode(bytes)
    .replace(/^\ufeff+/, '')
    .replace(/\r\n?/g, '\n');

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Streaming keeps Node off a short cut that reads this encoding as Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

/** The line of git's first conflict marker. */
export function conflictLine(text: string): number | undefined {
  const start = text.search(/^<{7} /m);
  return start >= 0 && /^>{7} /m.test(text) ? lineAt(text, start) : undefined;
}

export function refuseConflict(path: string, text: string): void {
  const line = conflictLine(text);
  if (line) throw new ConflictedFile(path, "git's conflict markers are in this file; resolve the conflict", line);
}

/** What keeps a file of data from being parsed at all, and has a plainer name than the parser would give it. */
export function refuseMarkup(path: string, text: string): void {
  refuseConflict(path, text);
  if (/^\s*```/.test(text))
    throw new UnreadableFile(path, 'it is wrapped in a Markdown fence; remove the ``` lines', 1);
}
