import * as z from 'zod';
import { isRecord, spelling } from './fields.js';

/** An object as people write it: keys in any case, null for absent, and `_comment` or `$schema` keys ignored. */
export function anyCase<T extends z.ZodObject>(schema: T): z.ZodType<z.output<T>> {
  const names = Object.keys(schema.shape);
  return z.preprocess((value) => {
    if (!isRecord(value)) return value;
    const entries = Object.entries(value).filter(([key, item]) => item !== null && !/^(_comment|\$schema)/.test(key));
    return Object.fromEntries(entries.map(([key, item]) => [spelling(names, key) ?? key, item]));
  }, schema);
}

export const anyCaseEnum = <const T extends readonly [string, ...string[]]>(names: T): z.ZodType<T[number]> =>
  z.preprocess((value) => (typeof value === 'string' && spelling(names, value)) || value, z.enum(names));

/** Text that may have been written as a number. */
export const looseText = z
  .union([z.string(), z.number()], { error: 'expected text' })
  .transform((value) => String(value).trim());

/** A list that may have been written as its only item. */
export const looseList = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z.preprocess((value) => (value === undefined ? [] : [value].flat()), z.array(item)).default([]);

export function describeIssue({ issues: [issue] }: z.ZodError): { cause: string; location: (string | number)[] } {
  const location = (issue?.path ?? []).filter((part) => typeof part !== 'symbol');
  const cause = `${location.length > 0 ? `${location.join('.')}: ` : ''}${issue?.message.replace(/^Invalid input: /, '')}`;
  return { cause, location: issue?.code === 'unrecognized_keys' ? [...location, ...issue.keys.slice(0, 1)] : location };
}
