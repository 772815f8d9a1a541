import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  type Stats,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { attempt } from '../../../state/errors.js';
import { toBytes } from '../../platform/git/run.js';
import type { Entry } from './records.js';
import { blobId } from './shadow.js';

export const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));

/** Files under a root, by paths with one character for each byte. No link on the way to one is ever followed. */
export class WorkTree {
  private readonly prefix: string;

  constructor(root: string) {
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
    if (type === 'link') symlinkSync(bytes, this.absolute(temporary));
    else writeFileSync(this.absolute(temporary), bytes, { mode: 0o600 });
    if (type === 'file') this.setMode(temporary, mode);
    renameSync(this.absolute(temporary), this.absolute(path));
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
    return Buffer.from(`${this.prefix}/${path}`, 'latin1');
  }
}
