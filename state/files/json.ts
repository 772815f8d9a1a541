import { findNodeAtLocation, type ParseError, parse, parseTree, printParseErrorCode } from 'jsonc-parser';
import type * as z from 'zod';
import { describeIssue } from './lenient.js';
import { lineAt, readText, refuseMarkup, UnreadableFile } from './text.js';

const SYNTAX = { allowTrailingComma: true };

/** Undefined means no such file; one that is there and wrong throws, with its line and the cause. */
export function readJson<T>(path: string, schema: z.ZodType<T>): T | undefined {
  const text = readText(path);
  return text === undefined ? undefined : parseJson(path, text, schema);
}

export function parseJson<T>(path: string, text: string, schema: z.ZodType<T>): T {
  const result = schema.safeParse(parseValue(path, text));
  if (result.success) return result.data;
  const { cause, location } = describeIssue(result.error);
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
