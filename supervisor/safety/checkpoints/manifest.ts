import * as z from 'zod';
import { isDisposableName } from '../../../gates/facts/coverage.js';
import { nulSeparated } from '../../platform/git/run.js';
import { byPath, type Change, type Entry, type Snapshot } from './records.js';
import type { Shadow } from './shadow.js';

const modes = z.array(z.tuple([z.string(), z.number()]));

/** What git's trees leave out. */
const manifestSchema = z.object({
  umask: z.number(),
  /** Files whose mode is not what the umask gives. */
  modes,
  folders: modes,
  private: z.array(z.string()),
  /** What was there and not saved, so that nothing is known of it. */
  leftOut: z.array(z.string()),
  /** Files that would have been saved although their folder is left out, had they been there. */
  absent: z.array(z.string()),
});
export type Manifest = z.infer<typeof manifestSchema>;

export const usualMode = (isExecutable: boolean, umask: number): number => (isExecutable ? 0o777 : 0o666) & ~umask;

export const isUnder = (path: string, roots: ReadonlySet<string>): boolean =>
  roots.has(path) || (path.includes('/') && isUnder(path.slice(0, path.lastIndexOf('/')), roots));

/** What differs between two snapshots, in the order of its paths. */
export async function changesBetween(shadow: Shadow, from: Snapshot, to: Snapshot): Promise<Change[]> {
  if (from.tree === to.tree && from.manifest === to.manifest) return [];
  const [before, after] = [new Side(shadow, from), new Side(shadow, to)];
  const changes = new Map<string, Change>();
  const note = (path: string, sides: Pick<Change, 'before' | 'after'>): void => {
    const known = changes.get(path);
    const isPrivate = before.private.has(path) || after.private.has(path);
    changes.set(path, {
      path,
      before: known?.before ?? sides.before,
      after: known?.after ?? sides.after,
      ...(isPrivate && { private: true }),
    });
  };
  const fields = nulSeparated(
    from.tree === to.tree ? '' : await shadow.git(['diff-tree', '-r', '-z', '--no-renames', from.tree, to.tree]),
  );
  for (let index = 0; index < fields.length; index += 2) {
    const [oldMode, newMode, oldBlob, newBlob] = (fields[index] ?? '').slice(1).split(' ');
    const path = fields[index + 1] ?? '';
    note(path, { before: before.file(path, oldMode, oldBlob), after: after.file(path, newMode, newBlob) });
  }
  for (const path of new Set([...before.modes.keys(), ...after.modes.keys()])) {
    const isExecutable = Boolean((before.modes.get(path) ?? after.modes.get(path) ?? 0) & 0o100);
    const [old, current] = [before.mode(path, isExecutable), after.mode(path, isExecutable)];
    if (!changes.has(path) && old !== current)
      note(path, { before: { type: 'file', mode: old }, after: { type: 'file', mode: current } });
  }
  for (const path of new Set([...before.folders.keys(), ...after.folders.keys()])) {
    if (before.folders.get(path) !== after.folders.get(path))
      note(path, { before: before.folder(path), after: after.folder(path) });
  }
  // When a folder stops being ignored its files are not new, and when it starts they are not gone.
  return [...changes.values()]
    .filter(
      (change) =>
        (change.before || before.knows(change.path)) &&
        (change.after ||
          after.knows(change.path) ||
          (change.before?.type === 'file' && after.leftOut.has(change.path))),
    )
    .sort(byPath);
}

export function vanishedBetween(shadow: Shadow, from: Snapshot, to: Snapshot): string[] {
  if (from.manifest === to.manifest) return [];
  const after = new Side(shadow, to);
  return [...new Side(shadow, from).leftOut].filter(
    (path) => after.knows(path) && !after.folders.has(path) && !path.split('/').some(isDisposableName),
  );
}

/** The contents of a snapshot's ignored files. */
export async function privateBlobs(shadow: Shadow, snapshot: Snapshot): Promise<string[]> {
  const paths = new Side(shadow, snapshot).private;
  if (paths.size === 0) return [];
  return nulSeparated(await shadow.git(['ls-tree', '-r', '-z', snapshot.tree])).flatMap((line) => {
    const [, blob, path = ''] = /^\d+ blob (\w+)\t(.*)$/s.exec(line) ?? [];
    return blob && paths.has(path) ? blob : [];
  });
}

class Side {
  readonly modes: Map<string, number>;
  readonly folders: Map<string, number>;
  readonly private: Set<string>;
  readonly leftOut: Set<string>;
  private readonly absent: Set<string>;
  private readonly umask: number;

  constructor(shadow: Shadow, snapshot: Snapshot) {
    const manifest = manifestSchema.parse(JSON.parse(shadow.readBlob(snapshot.manifest).toString()));
    this.modes = new Map(manifest.modes);
    this.folders = new Map(manifest.folders);
    this.private = new Set(manifest.private);
    this.leftOut = new Set(manifest.leftOut);
    this.absent = new Set(manifest.absent);
    this.umask = manifest.umask;
  }

  knows(path: string): boolean {
    return this.absent.has(path) || !isUnder(path, this.leftOut);
  }

  mode(path: string, isExecutable: boolean): number {
    return this.modes.get(path) ?? usualMode(isExecutable, this.umask);
  }

  file(path: string, gitMode: string | undefined, blob: string | undefined): Entry | undefined {
    if (gitMode === '000000') return undefined;
    return gitMode === '120000'
      ? { type: 'link', mode: 0, blob }
      : { type: 'file', mode: this.mode(path, gitMode === '100755'), blob };
  }

  folder(path: string): Entry | undefined {
    const mode = this.folders.get(path);
    return mode === undefined ? undefined : { type: 'folder', mode };
  }
}
