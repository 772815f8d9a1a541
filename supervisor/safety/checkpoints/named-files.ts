import { readFileSync, readlinkSync, type Stats } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { relative, resolve } from 'node:path';
import type { CheckpointLimits } from '../../../state/config/user-config.js';
import { attempt } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { signature } from '../../../state/files/signature.js';
import { type Project, showPath } from '../../../state/project/project.js';
import { fromBytes, toBytes } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import type { NamedPaths } from './named-paths.js';
import { type Change, type Entry, isSameEntry, type NamedFile } from './records.js';
import type { Shadow } from './shadow.js';
import { type Names, WorkTree } from './work-tree.js';

/** One call may take the room of this many files of the largest size. */
const LARGEST_FILES_A_CALL = 4;
/** Together with the wait for the snapshot, this stays inside the hook's time limit. */
const PATIENCE_MS = 6000;
/** Up to this size, handing a file to another thread takes longer than saving it. */
const SMALL_FILE_BYTES = 2 ** 17;

/** Saves files one by one, for a checkpoint whose snapshot does not hold them. Its paths are relative to `root`. */
export class NamedFiles {
  private readonly tree: WorkTree;

  constructor(
    private readonly project: Project,
    private readonly shadow: Shadow,
    private readonly limits: CheckpointLimits,
    private readonly root: string,
  ) {
    this.tree = new WorkTree(root);
  }

  save({ paths, tooLarge }: NamedPaths): Promise<NamedFile[]> {
    const names = this.tree.names();
    const nameOf = (path: string): string => names.onDisk(toBytes(relative(this.root, path)));
    return this.saveAll(paths.map(nameOf), names, { tooLarge: tooLarge.map(nameOf) });
  }

  /** The same paths as they are now. What looks untouched is not read again. */
  renew(files: readonly NamedFile[]): Promise<NamedFile[]> {
    const paths = files.map(({ path }) => path);
    return this.saveAll(paths, this.tree.names(), { known: files, tooLarge: unsavedFolders(files) });
  }

  /** The same paths as they are now, and those that they have become by a change of case. */
  saveAgain(files: readonly NamedFile[]): Promise<NamedFile[]> {
    const names = this.tree.names();
    const paths = files.flatMap(({ path }) => [path, names.onDisk(path)]);
    return this.saveAll(paths, names, { tooLarge: unsavedFolders(files) });
  }

  changesBetween(before: readonly NamedFile[], after: readonly NamedFile[]): Change[] {
    const earlier = new Map(before.map((file) => [file.path, file]));
    return after.flatMap(({ path, entry, signature: now }) => {
      const old = earlier.get(path);
      const isUnknown = old?.entry?.unsaved || entry?.unsaved;
      if (isUnknown ? old?.signature === now : isSameEntry(entry, old?.entry)) return [];
      return { path, before: old?.entry, after: entry, private: true, shownAs: shownAs(this.project, this.root, path) };
    });
  }

  private async saveAll(
    paths: readonly string[],
    names: Names,
    { known = [], tooLarge }: { known?: readonly NamedFile[]; tooLarge: readonly string[] },
  ): Promise<NamedFile[]> {
    const earlier = new Map(known.map((file) => [file.path, file]));
    const largest = this.limits.maxFileMb * 2 ** 20;
    let room = LARGEST_FILES_A_CALL * largest;
    const deadline = performance.now() + PATIENCE_MS;

    return mapInSlices([...new Set(paths)].sort(), async (path): Promise<NamedFile> => {
      const stats = names.isExact(path) && !this.tree.isBlocked(path) ? this.tree.stat(path) : undefined;
      const file = { path, signature: signature(stats) };
      if (!stats) return file;

      const isInTime = performance.now() < deadline;
      const fits = stats.isDirectory() ? !tooLarge.includes(path) : isInTime && stats.size <= Math.min(largest, room);
      if (fits && stats.isFile()) room -= stats.size;
      const old = earlier.get(path);
      return old?.signature === file.signature ? old : { ...file, entry: await this.entryOf(path, stats, fits) };
    });
  }

  private async entryOf(path: string, stats: Stats, fits: boolean): Promise<Entry | undefined> {
    const mode = stats.mode & 0o7777;
    if (stats.isDirectory()) return { type: 'folder', mode, ...(!fits && { unsaved: true }) };
    // Sockets, pipes and devices hold no work.
    if (!stats.isFile() && !stats.isSymbolicLink()) return undefined;

    const entry: Entry = stats.isFile() ? { type: 'file', mode } : { type: 'link', mode: 0 };
    const blob = fits ? await this.store(this.tree.absolute(path), stats) : undefined;
    return blob ? { ...entry, blob } : { ...entry, unsaved: true };
  }

  /** Undefined if it cannot be read. */
  private async store(path: Buffer, stats: Stats): Promise<string | undefined> {
    if (stats.size > SMALL_FILE_BYTES) {
      const bytes = await readFile(path).catch(() => undefined);
      return bytes && this.shadow.writeLargeBlob(bytes);
    }
    const bytes = attempt(() => (stats.isFile() ? readFileSync(path) : readlinkSync(path, 'buffer')));
    return bytes && this.shadow.writeBlob(bytes);
  }
}

/** Undefined for a path under the root, which is shown as it is. */
export function shownAs(project: Project, root: string, path: string): string | undefined {
  const absolute = resolve(root, fromBytes(path));
  return isWithin(absolute, root) ? undefined : showPath(project, absolute);
}

const unsavedFolders = (files: readonly NamedFile[]): string[] =>
  files.filter(({ entry }) => entry?.type === 'folder' && entry.unsaved).map(({ path }) => path);
