import * as z from 'zod';
import { list } from '../text/phrases.js';
import { asRecord, isCommentKey, meaningOf, type Synonyms, spelling } from './fields.js';
import { nearest } from './nearest.js';

/** A key of a file that wogi does not act on. */
export interface UnknownKey {
  path: (string | number)[];
  /** The known key that was probably meant. */
  meant: string | undefined;
  /** Whether the key that was meant is there as well. */
  isBesideMeant: boolean;
  known: readonly string[];
}

/** The synonyms that an object's schema reads as its own keys. */
export const SYNONYMS = new WeakMap<z.ZodObject, Synonyms>();

/** The keys of one object that are not among `known`, or are a second spelling of one. `hints` only serve to guess. */
export function keysOutside(
  value: unknown,
  known: readonly string[],
  path: UnknownKey['path'] = [],
  hints: Synonyms = {},
): UnknownKey[] {
  const written = Object.keys(asRecord(value));
  const read = new Set(known.map((name) => spelling(written, name)));
  return written
    .filter((key) => !read.has(key) && !isCommentKey(key) && asRecord(value)[key] !== null)
    .map((key) => {
      const meant = nearest(known, key) ?? meaningOf(hints, key);
      const isBesideMeant = meant !== undefined && spelling(written, meant) !== undefined;
      return { path: [...path, key], meant, isBesideMeant, known };
    });
}

/** The keys, at any depth, for which a schema has no place. */
export function unknownKeys(value: unknown, schema: unknown, path: UnknownKey['path'] = []): UnknownKey[] {
  if (schema instanceof z.ZodPipe)
    return unknownKeys(value, schema.in instanceof z.ZodTransform ? schema.out : schema.in, path);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault)
    return unknownKeys(value, schema.unwrap(), path);
  if (schema instanceof z.ZodArray)
    return [value].flat().flatMap((item, index) => unknownKeys(item, schema.element, [...path, index]));

  const entries = Object.entries(asRecord(value));
  if (schema instanceof z.ZodRecord)
    return entries.flatMap(([key, item]) => unknownKeys(item, schema.valueType, [...path, key]));
  if (!(schema instanceof z.ZodObject)) return [];

  const names = Object.keys(schema.shape);
  const synonyms = SYNONYMS.get(schema) ?? {};
  const inside = entries.flatMap(([key, item]) => {
    const name = spelling(names, key) ?? meaningOf(synonyms, key);
    return name ? unknownKeys(item, schema.shape[name], [...path, key]) : [];
  });
  const outside = keysOutside(value, names, path, synonyms).filter(
    (unknown) => unknown.isBesideMeant || !meaningOf(synonyms, String(unknown.path.at(-1))),
  );
  return [...outside, ...inside];
}

/** In a file that other tools add their own keys to, only a key that stands in for a known one is worth a word. */
export const isMisspelt = ({ meant, isBesideMeant }: UnknownKey): boolean => meant !== undefined && !isBesideMeant;

export function adviceOn({ meant, isBesideMeant, known }: UnknownKey): string {
  if (!meant) return `The keys here are ${list(known, 20)}.`;
  return isBesideMeant ? `Move what it holds to "${meant}".` : `Did you mean "${meant}"?`;
}

export const describeUnknownKey = (unknown: UnknownKey): string =>
  `"${unknown.path.join('.')}" is not read. ${adviceOn(unknown)}`;
