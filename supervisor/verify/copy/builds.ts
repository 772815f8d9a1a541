import { statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { realDisk } from '../../platform/disk.js';
import { mapInSlices } from '../../platform/slices.js';

const BUILD_FOLDERS = ['dist', 'build', 'lib', 'out'];

/** The project's ignored build folders. `files` are those that are not ignored. */
export const buildFolders = (root: string, files: readonly string[]): string[] =>
  BUILD_FOLDERS.filter(
    (name) =>
      realDisk.kind(join(root, name)) === 'folder' && !files.some((file) => file.startsWith(`${join(root, name)}/`)),
  );

/** Those that have been written to since a moment, and so may hold the task's change. */
export async function builtSince(root: string, files: readonly string[], since: number): Promise<string[]> {
  const found = await mapInSlices(buildFolders(root, files), async (name) => {
    const inside = await readdir(join(root, name), { recursive: true }).catch(() => []);
    const times = await mapInSlices(
      inside,
      (file) => statSync(join(root, name, file), { throwIfNoEntry: false })?.ctimeMs ?? 0,
    );
    return times.some((time) => !(time < since)) ? name : [];
  });
  return found.flat();
}
