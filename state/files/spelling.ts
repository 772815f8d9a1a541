import { lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../errors.js';
import { visibleIn } from './folders.js';

/** The same for all the spellings that a disk may take for one name. macOS ignores case, and how accents are encoded. */
export const fold = (path: string): string => path.normalize('NFC').toLowerCase();

/** Tells how the disk itself spells a path. It remembers the folders that it has listed, so it serves for one moment. */
export class Spelling {
  private readonly listings = new Map<string, Set<string>>();
  private readonly known: Map<string, string>;

  /** `anchors` are folders whose spelling is taken as given. */
  constructor(anchors: readonly string[]) {
    this.known = new Map(['/', ...anchors].map((path) => [path, path]));
  }

  /** What is not there keeps the spelling that it came with. `path` is absolute. */
  of(path: string): string {
    const known = this.known.get(path);
    if (known !== undefined) return known;

    const folder = this.of(dirname(path));
    const spelt = join(folder, this.nameIn(folder, basename(path)));
    this.known.set(path, spelt);
    return spelt;
  }

  private nameIn(folder: string, name: string): string {
    if (!mayHaveAlias(folder, name) || !exists(join(folder, name))) return name;

    const names = this.listings.get(folder) ?? new Set(visibleIn(folder));
    this.listings.set(folder, names);
    return names.has(name) ? name : ([...names].find((each) => fold(each) === fold(name)) ?? name);
  }
}

/** Where case counts, this spares listing the folder. */
function mayHaveAlias(folder: string, name: string): boolean {
  if (/[^ -~]/.test(name)) return true;
  const other = name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase();
  return other !== name && exists(join(folder, other));
}

const exists = (path: string): boolean => attempt(() => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
