import {
  chmodSync,
  chownSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { relative, resolve } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { Spelling } from '../../../state/files/spelling.js';
import { fromBytes, toBytes } from '../../platform/git/run.js';
import type { Entry } from './records.js';
import { blobId } from './shadow.js';

export const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));

/** How the disk spells paths, at one moment. One that ignores case also finds a file by names that it does not have. */
export interface Names {
  onDisk(path: string): string;
  isExact(path: string): boolean;
}

/** Files under a root, by paths with one character for each byte. No link on the way to one is ever followed. */
export class WorkTree {
  private readonly prefix: string;

  constructor(private readonly root: string) {
    this.prefix = root === '/' ? '' : toBytes(root);
  }

  inspect(path: string): Entry | undefined {
    const stats = this.isBlocked(path) ? undefined : this.stat(path);
    if (!stats) return undefined;
    const mode = stats.mode & 0o7777;
    if (stats.isDirectory()) return { type: 'folder', mode };
    if (stats.isSymbolicLink())
      return { type: 'link', mode: 0, blob: blobId(readlinkSync(this.absolute(path), 'buffer')) };
    return {
      type: 'file',
      mode,
      blob: stats.isFile() ? attempt(() => blobId(readFileSync(this.absolute(path)))) : undefined,
    };
  }

  names(): Names {
    const spelling = new Spelling([this.root]);
    const onDisk = (path: string): string => {
      const given = resolve(this.root, fromBytes(path));
      const spelt = spelling.of(given);
      return spelt === given ? path : toBytes(relative(this.root, spelt));
    };
    return { onDisk, isExact: (path) => onDisk(path) === path };
  }

  /** Goes by way of a third name, since Linux does nothing when asked to rename a file to a name that it answers to. */
  respell(from: string, to: string): void {
    const between = this.absolute(`${from}.wogi-${process.pid}`);
    renameSync(this.absolute(from), between);
    renameSync(between, this.absolute(to));
  }

  children(path: string): string[] {
    return (attempt(() => readdirSync(this.absolute(path), 'latin1')) ?? []).map((name) => `${path}/${name}`);
  }

  remove(path: string, { type }: Entry): void {
    (type === 'folder' ? rmdirSync : unlinkSync)(this.absolute(path));
  }

  put(path: string, { type, mode }: Entry, bytes: Buffer | undefined): void {
    if (this.isBlocked(path)) throw new Error('a file or link stands where its folder was');
    const folder = type === 'folder' ? path : parentOf(path);
    mkdirSync(this.absolute(folder), { recursive: true });
    if (type === 'folder') return;
    if (!bytes) return this.setMode(path, mode);
    const temporary = `${folder}/.wogi-${process.pid}.tmp`;
    const old = this.stat(path);
    try {
      if (type === 'link') symlinkSync(bytes, this.absolute(temporary));
      else writeFileSync(this.absolute(temporary), bytes, { mode: 0o600 });
      // Only root may give a file away.
      if (type === 'file' && old) attempt(() => chownSync(this.absolute(temporary), old.uid, old.gid));
      if (type === 'file') this.setMode(temporary, mode);
      renameSync(this.absolute(temporary), this.absolute(path));
    } catch (error) {
      attempt(() => rmSync(this.absolute(temporary)));
      throw error;
    }
  }

  setMode(path: string, mode: number): void {
    chmodSync(this.absolute(path), mode);
  }

  /** When the path last changed or, if it is gone, the nearest folder above it. */
  changedAt(path: string): number {
    const stats = this.stat(path);
    return stats ? stats.ctimeMs : path === '' ? Date.now() : this.changedAt(parentOf(path));
  }

  /** Whether a file or a link stands where one of the path's folders should be. */
  isBlocked(path: string): boolean {
    const parents = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
    return parents.some((parent) => this.stat(parent)?.isDirectory() === false);
  }

  stat(path: string): Stats | undefined {
    return attempt(() => lstatSync(this.absolute(path), { throwIfNoEntry: false }));
  }

  absolute(path: string): Buffer {
    const joined = `${this.prefix}/${path}`;
    // A file outside the root has to be found even when the root is gone, as a worktree may be.
    return Buffer.from(path.startsWith('..') ? resolve(joined) : joined, 'latin1');
  }
}
