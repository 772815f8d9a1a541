import * as z from 'zod';
import { isRecord, meaningOf, type Synonyms, spelling } from './fields.js';
import { adviceOn, SYNONYMS, unknownKeys } from './unknown-keys.js';

/** An object as people write it: keys in any case or by a synonym, null for absent, and `_comment` or `$schema` keys ignored. */
export function anyCase<T extends z.ZodObject>(schema: T, synonyms: Synonyms = {}): z.ZodType<z.output<T>> {
  const names = Object.keys(schema.shape);
  SYNONYMS.set(schema, synonyms);
  return z.preprocess((value) => {
    if (!isRecord(value)) return value;
    const keys = Object.keys(value).filter((key) => value[key] !== null && !/^(_comment|\$schema)/.test(key));

    const read = new Map<string, unknown>();
    for (const key of keys) {
      const name = spelling(names, key) ?? meaningOf(synonyms, key) ?? key;
      // Of two spellings, the schema's own wins, or else the first.
      const winner = spelling(keys, name) ?? key;
      if (!read.has(name) && (winner === key || !names.includes(name))) read.set(name, value[key]);
    }
    return Object.fromEntries(read);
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

/** The first fault, and where it is. Given the value and its schema, it also names the key nearest to an unknown one. */
export function describeIssue(
  { issues: [issue] }: z.ZodError,
  value?: unknown,
  schema?: z.ZodType,
): { cause: string; location: (string | number)[] } {
  const path = (issue?.path ?? []).filter((part) => typeof part !== 'symbol');
  const cause = `${path.length > 0 ? `${path.join('.')}: ` : ''}${issue?.message.replace(/^Invalid input: /, '')}`;
  if (issue?.code !== 'unrecognized_keys') return { cause, location: path };

  const [key = ''] = issue.keys;
  const unknown = unknownKeys(value, schema).find((each) => each.path.at(-1) === key);
  return { cause: unknown ? `${cause}. ${adviceOn(unknown)}` : cause, location: [...path, key] };
}
