import { join } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { attempt } from '../../../state/errors.js';
import { decodeText } from '../../../state/files/text.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { realDisk } from '../../platform/disk.js';
import { mapInSlices } from '../../platform/slices.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';

/** The files that the task's own calls changed. */
export const diffOf = ({ progress }: TaskState, root: string, shadow: Shadow): Promise<FileDiff[]> =>
  mapInSlices(Object.entries(progress.changed), ([path, { before }]) => ({
    path,
    before: before && (attempt(() => decodeText(shadow.readBlob(before))) ?? ''),
    after: realDisk.text(join(root, path)),
  }));
