import { mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type * as z from 'zod';
import { attempt } from '../errors.js';
import { field } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { readText } from '../files/read.js';
import { UnreadableFile } from '../files/text.js';
import { writeWhole } from '../files/whole.js';

/** The version of what wogi stores on this machine. Each file and each journal line carries it as `v`. */
export const FORMAT_VERSION = 1;

export function makePrivateFolder(path: string): void {
  mkdirSync(path, { recursive: true, mode: 0o700 });
}

export function writeStored(path: string, value: object): void {
  refuseNewer(path);
  makePrivateFolder(dirname(path));
  writeWhole(path, JSON.stringify({ v: FORMAT_VERSION, ...value }), { mode: 0o600 });
}

export function removeStored(path: string): void {
  refuseNewer(path);
  rmSync(path, { force: true });
}

export function readStored<T>(path: string, schema: z.ZodType<T>): T | undefined {
  const text = readText(path);
  if (text === undefined) return undefined;
  refuseNewer(path, text);
  return parseJson(path, text, schema);
}

function refuseNewer(path: string, text = readText(path)): void {
  const v = Number(
    text &&
      field(
        attempt(() => JSON.parse(text)),
        'v',
      ),
  );
  if (v > FORMAT_VERSION) throw new UnreadableFile(path, `a newer wogi wrote this (format ${v}); update wogi`);
}
