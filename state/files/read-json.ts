import type * as z from 'zod';
import { parseJson } from './json.js';
import { readText } from './read.js';

/** Undefined means no such file; one that is there and wrong throws, with its line and the cause. */
export function readJson<T>(path: string, schema: z.ZodType<T>): T | undefined {
  const text = readText(path);
  return text === undefined ? undefined : parseJson(path, text, schema);
}
