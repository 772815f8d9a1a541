import { type Dirent, readdirSync } from 'node:fs';
import { attempt, unlessMissing } from '../errors.js';

/** For a folder whose files count: one that is not there is empty, and one that cannot be read is a fault. */
export const namesIn = (folder: string, ending = ''): string[] =>
  (unlessMissing(() => readdirSync(folder)) ?? []).filter((name) => name.endsWith(ending)).sort();

/** For looking around in folders that are not wogi's, where one that cannot be read holds nothing. */
export const visibleIn = (folder: string, { recursive = false } = {}): string[] =>
  attempt(() => readdirSync(folder, { recursive, encoding: 'utf8' })) ?? [];

export const entriesIn = (folder: string): Dirent[] =>
  attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
