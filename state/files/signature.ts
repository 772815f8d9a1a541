import { type Stats, statSync } from 'node:fs';
import { attempt } from '../errors.js';

export const signature = (stats: Stats | undefined): string =>
  stats ? `${stats.ino} ${stats.size} ${stats.mode} ${stats.mtimeMs} ${stats.ctimeMs}` : 'missing';

/** Changes whenever the file does, at the cost of one `stat`. */
export const signatureOf = (path: string): string =>
  signature(attempt(() => statSync(path, { throwIfNoEntry: false })));
