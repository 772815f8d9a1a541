import { lstatSync } from 'node:fs';
import { attempt } from '../../state/errors.js';
import { visibleIn } from '../../state/files/folders.js';
import { realPath } from '../../state/files/paths.js';
import { readText } from '../../state/files/text.js';

/** All that the gates may ask of the file system. */
export interface Disk {
  realPath(path: string): string;
  /** A link is not followed. */
  kind(path: string): 'folder' | 'file' | undefined;
  list(folder: string): string[];
  text(path: string): string | undefined;
}

export const realDisk: Disk = {
  realPath: (path) => realPath(path),
  kind(path) {
    const stats = attempt(() => lstatSync(path, { throwIfNoEntry: false }));
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  },
  list: visibleIn,
  text: (path) => attempt(() => readText(path)),
};
