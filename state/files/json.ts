import { findNodeAtLocation, type ParseError, parse, parseTree, printParseErrorCode, visit } from 'jsonc-parser';
import type * as z from 'zod';
import { describeIssue } from './lenient.js';
import { lineAt, refuseMarkup, UnreadableFile } from './text.js';

const SYNTAX = { allowTrailingComma: true };

export function parseJson<T>(path: string, text: string, schema: z.ZodType<T>): T {
  const value = parseValue(path, text);
  const result = schema.safeParse(value);
  refuseTwins(path, text, value);
  if (result.success) return result.data;
  const { cause, location } = describeIssue(result.error, value, schema);
  const tree = parseTree(text, [], SYNTAX);
  const node = tree && findNodeAtLocation(tree, location);
  throw new UnreadableFile(path, cause, node && lineAt(text, node.offset));
}

function parseValue(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Comments and trailing commas, or else a fault that the slower parser can place.
    refuseMarkup(path, text);
    if (text.trim() === '') throw new UnreadableFile(path, 'the file is empty; expected JSON');
    const errors: ParseError[] = [];
    const value: unknown = parse(text, errors, SYNTAX);
    const [first] = errors;
    if (!first) return value;
    const cause = printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    throw new UnreadableFile(path, `not valid JSON (${cause.toLowerCase()})`, lineAt(text, first.offset));
  }
}

const keysIn = (value: unknown): number =>
  typeof value === 'object' && value !== null
    ? Object.values(value).reduce(
        (sum: number, item) => sum + keysIn(item),
        Array.isArray(value) ? 0 : Object.keys(value).length,
      )
    : 0;

/** Of two equal keys, JSON drops one without a word. A key that stands for a comment may repeat. */
function refuseTwins(path: string, text: string, value: unknown): void {
  // Counting is far cheaper than looking, and clears nearly every file.
  if (text.match(/(?<!\\)"\s*:/g)?.length === keysIn(value)) return;
  const seen: Set<string>[] = [];
  visit(
    text,
    {
      onObjectBegin: () => void seen.push(new Set()),
      onObjectEnd: () => void seen.pop(),
      onObjectProperty(key, _offset, _length, line) {
        if (seen.at(-1)?.has(key) && !/^([/#_]|\$?comment|$)/i.test(key))
          throw new UnreadableFile(path, `"${key}" is there twice; keep one`, line + 1);
        seen.at(-1)?.add(key);
      },
    },
    SYNTAX,
  );
}
