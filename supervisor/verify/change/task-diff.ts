import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { attempt } from '../../../state/errors.js';
import { decodeText } from '../../../state/files/text.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { realDisk } from '../../platform/disk.js';
import { mapInSlices } from '../../platform/slices.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import { blobId } from '../../safety/checkpoints/shadow.js';

/** The files that the task's own calls changed, less those that an undo or git has put back. */
export async function diffOf({ progress }: TaskState, root: string, shadow: Shadow): Promise<FileDiff[]> {
  const files = await mapInSlices(Object.entries(progress.changed), ([path, { before }]) => {
    const file = join(root, path);
    const isBack = before ? before === attempt(() => blobId(readFileSync(file))) : !realDisk.kind(file);
    if (isBack) return [];

    // What cannot be read as text is there all the same.
    const after = realDisk.text(file) ?? (existsSync(file) ? '' : undefined);
    return { path, before: before && (attempt(() => decodeText(shadow.readBlob(before))) ?? ''), after };
  });
  return files.flat();
}
