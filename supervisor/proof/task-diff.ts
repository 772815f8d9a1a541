import { join } from 'node:path';
import { realDisk } from '../../gates/effects/disk.js';
import type { FileDiff } from '../../gates/rules/breaches.js';
import { attempt } from '../../state/errors.js';
import { decodeText } from '../../state/files/text.js';
import type { Shadow } from '../checkpoints/shadow.js';
import type { Standing } from '../workflow/standing.js';

/** The files that the task's own calls changed. */
export const diffOf = ({ progress }: Standing, root: string, shadow: Shadow): FileDiff[] =>
  Object.entries(progress.changed).map(([path, { before }]) => ({
    path,
    before: before && (attempt(() => decodeText(shadow.readBlob(before))) ?? ''),
    after: realDisk.text(join(root, path)),
  }));
