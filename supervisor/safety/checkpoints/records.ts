import { closeSync, openSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { errorCode } from '../../../state/errors.js';
import { namesIn } from '../../../state/files/folders.js';
import { makePrivateFolder, readStored, writeStored } from '../../../state/store/own-records.js';
import { list } from '../../../state/text/phrases.js';
import { fromBytes } from '../../platform/git/run.js';
import type { Shadow } from './shadow.js';

const objectId = z.string().regex(/^[0-9a-f]{40}$/);

const entry = z.object({
  type: z.enum(['file', 'link', 'folder']),
  mode: z.number(),
  /** A file whose mode alone changed has none. */
  blob: objectId.optional(),
  /** It was too large to save, or could not be read. */
  unsaved: z.boolean().optional(),
});
export type Entry = z.infer<typeof entry>;

/** `path` is relative to the checkpoint's root, with one character for each byte. */
const change = z.object({
  path: z.string().refine((path) => !/^\/|(^|\/)\.\.(\/|$)/.test(path), 'expected a path under the root'),
  before: entry.optional(),
  after: entry.optional(),
  /** An ignored file, such as `.env`: it is kept for undo, and its contents are never shown. */
  private: z.boolean().optional(),
  /** It is no work of the checkpoint's task, and nor is its undo. A rewind can have both kinds. */
  isBesideTask: z.boolean().optional(),
});

/** A change to a file that was saved by name. Its path may lead out of the root, and is then shown in another way. */
const namedChange = change.extend({ path: z.string(), shownAs: z.string().optional() });
export type Change = z.infer<typeof namedChange>;

/** A path that a call names, at one moment. With no entry, nothing was there. */
const namedFile = z.object({ path: z.string(), entry: entry.optional(), signature: z.string() });
export type NamedFile = z.infer<typeof namedFile>;

/** A tree of the shadow repository, and a blob that holds what a tree cannot. */
const snapshot = z.object({ tree: objectId, manifest: objectId });
export type Snapshot = z.infer<typeof snapshot>;

const checkpoint = z.object({
  id: z.string(),
  at: z.number(),
  session: z.string(),
  kind: z.enum(['call', 'background', 'put-back', 'undo']),
  call: z.string(),
  root: z.string(),
  before: snapshot.optional(),
  after: snapshot.optional(),
  /** The only paths that the call can have changed, where that is known. */
  reach: z.array(z.string()).optional(),
  /** Missing while the call runs, and when wogi was killed before it ended. */
  changes: z.array(change).optional(),
  /** Until the call ends: the files that it names and `before` does not hold, such as those outside the work tree. */
  namedBefore: z.array(namedFile).optional(),
  /** The changes to those. They are kept apart from `changes`, since they are never a task's work. */
  named: z.array(namedChange).optional(),
  /** What was not saved and is gone since. The call's new files may be all that is left of it. */
  vanished: z.array(z.string()).optional(),
  undoes: z.string().optional(),
  /** The task that its changes count to. */
  task: z.string().optional(),
  /** A check that wrote only reports and caches. It is undone only by its id. */
  isMinor: z.boolean().optional(),
  /** For what is no tool call, the wogi that follows it. That need not be a session: `wogi review` is none. */
  pid: z.number().optional(),
});
export type Checkpoint = z.infer<typeof checkpoint>;

/** The list of a project's checkpoints: one file each, numbered in order, shared by all its wogis. */
export class Records {
  private readonly folder: string;

  constructor(shadow: Shadow) {
    this.folder = join(shadow.folder, 'records');
  }

  /** Newest first. */
  ids(): string[] {
    const names = namesIn(this.folder);
    return names.flatMap((name) => /^(\d+)\.json$/.exec(name)?.[1] ?? []).sort((a, b) => Number(b) - Number(a));
  }

  /** An empty file is a number that another wogi has just taken. */
  get(id: string): Checkpoint | undefined {
    const isWritten = /^\d+$/.test(id) && statSync(this.path(id), { throwIfNoEntry: false })?.size;
    return isWritten ? readStored(this.path(id), checkpoint) : undefined;
  }

  add(fields: Omit<Checkpoint, 'id'>): Checkpoint {
    makePrivateFolder(this.folder);
    for (let number = Number(this.ids()[0] ?? 0) + 1; ; number++) {
      const id = String(number);
      try {
        closeSync(openSync(this.path(id), 'wx', 0o600));
        return this.save({ id, ...fields });
      } catch (error) {
        if (errorCode(error) !== 'EEXIST') throw error;
      }
    }
  }

  save(record: Checkpoint): Checkpoint {
    writeStored(this.path(record.id), record);
    return record;
  }

  remove(id: string): void {
    rmSync(this.path(id), { force: true });
  }

  private path(id: string): string {
    return join(this.folder, `${id}.json`);
  }
}

export const byPath = (one: Change, other: Change): number => (one.path < other.path ? -1 : 1);

/** In the order of their paths, so a folder comes before what it holds. */
export const allChanges = ({ changes = [], named }: Checkpoint): Change[] =>
  named ? [...changes, ...named].sort(byPath) : changes;

export const isUnsaved = ({ before }: Change): boolean => before?.unsaved === true;

export function isSameEntry(now: Entry | undefined, recorded: Entry | undefined): boolean {
  if (!now || !recorded) return now === recorded;
  return now.type === recorded.type && now.mode === recorded.mode && (!recorded.blob || now.blob === recorded.blob);
}

export const changeKind = ({ before, after }: Change): 'added' | 'deleted' | 'changed' =>
  before ? (after ? 'changed' : 'deleted') : 'added';

export const changePath = ({ path, shownAs, before, after }: Change): string =>
  `${shownAs ?? fromBytes(path)}${(after ?? before)?.type === 'folder' ? '/' : ''}`;

/** The changes worth naming: a folder that came or went with its files is implied by them. */
export function notable(changes: readonly Change[]): Change[] {
  const parents = new Set(changes.map(({ path }) => dirname(path)));
  return changes.filter((item) => (item.after ?? item.before)?.type !== 'folder' || !parents.has(item.path));
}

export function summarise(changes: readonly Change[]): string {
  const shown = notable(changes);
  const nameOf = (item: Change): string => `${changePath(item)}${isUnsaved(item) ? ' (not saved)' : ''}`;
  const groups = (['changed', 'added', 'deleted'] as const).flatMap((kind) => {
    const paths = shown.filter((item) => changeKind(item) === kind).map(nameOf);
    return paths.length > 0 ? [`${kind} ${list(paths, 3)}`] : [];
  });
  return groups.join('; ') || 'changed nothing';
}
