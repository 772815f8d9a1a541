import { lstatSync } from 'node:fs';
import type { Disk } from '../../gates/effects/disk.js';
import { attempt } from '../../state/errors.js';
import { visibleIn } from '../../state/files/folders.js';
import { readText } from '../../state/files/read.js';
import { realPath } from '../../state/files/real-path.js';

export const realDisk: Disk = {
  realPath: (path) => realPath(path),
  kind(path) {
    const stats = attempt(() => lstatSync(path, { throwIfNoEntry: false }));
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  },
  list: visibleIn,
  text: (path) => attempt(() => readText(path)),
};
