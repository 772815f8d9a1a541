import { accessSync, constants, readdirSync, type Stats } from 'node:fs';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import type { Gap } from '../../../gates/facts/facts.js';
import type { CheckpointLimits } from '../../../state/config/user-config.js';
import { attempt, UserError } from '../../../state/errors.js';
import { signature } from '../../../state/files/signature.js';
import { isPlaceholder, isSandboxFolder } from '../../platform/sandbox-placeholders.js';
import type { IgnoreRules } from './ignore-rules.js';
import { isUnder, type Manifest, usualMode } from './manifest.js';
import { parentOf, type WorkTree } from './work-tree.js';

/** An ignored file that stands alone is saved up to this size. */
const SMALL_FILE_BYTES = 2 ** 20;
/** Git compares times in whole seconds, so it can miss a change that comes this soon after the one before. */
const RACY_MS = 2000;

export class TreeTooLarge extends UserError {}

interface Folder {
  mode: number;
  /** Undefined when it was listed too soon after a change for its times to be trusted. */
  signature: string | undefined;
  children: Set<string>;
}

/**
 * What a work tree holds, kept up to date by listing only the folders that have changed. Walking it here rather than
 * with `git add` takes in modes, empty folders and nested repositories. Paths are relative, one character a byte.
 */
export class Inventory {
  readonly files = new Map<string, { mode: number | undefined; size: number; ignored: boolean }>();
  readonly leftOut = new Map<string, Gap['why']>();
  /** What the index has yet to be told. */
  readonly toAdd = new Set<string>();
  readonly toRemove = new Set<string>();
  /** Whether the manifest may differ from the last one. */
  isAltered = true;
  private readonly folders = new Map<string, Folder>();
  private readonly racy = new Map<string, Stats>();
  private readonly umask = process.umask();
  private bytes = 0;

  constructor(
    private readonly tree: WorkTree,
    private readonly rules: IgnoreRules,
    private readonly limits: CheckpointLimits,
    /** Files to save although they are ignored. */
    private readonly forced: ReadonlySet<string>,
    /** Folders never to enter, such as wogi's own. */
    private readonly barred: ReadonlySet<string>,
  ) {}

  /** The entries that have appeared, and the files that git's own check could miss. */
  survey(): { fresh: string[]; dirty: string[] } {
    const fresh = this.folders.size === 0 ? this.list('', this.tree.stat('')) : [];
    const dirty = [...this.leftOut]
      .filter(([path, why]) => why === 'unsaved' || !this.tree.stat(path)?.isDirectory())
      .map(([path]) => path);
    for (const [path, known] of fresh.length > 0 ? [] : [...this.folders]) {
      const stats = this.tree.stat(path);
      if (!stats?.isDirectory()) dirty.push(path);
      else if (this.folders.has(path) && signature(stats) !== known.signature) fresh.push(...this.list(path, stats));
    }
    const now = Date.now();
    for (const [path, known] of this.racy) {
      const stats = this.tree.stat(path);
      if (stats?.ctimeMs !== known.ctimeMs || stats.mode !== known.mode) dirty.push(path);
      else if (now - known.ctimeMs > RACY_MS) this.racy.delete(path);
    }
    return { fresh, dirty };
  }

  /** Has the next survey list a folder, whatever its times say. */
  distrust(path: string): void {
    const folder = this.folders.get(path);
    if (folder) folder.signature = undefined;
  }

  async update(fresh: string[], dirty: Iterable<string>): Promise<void> {
    let level = [...fresh];
    for (const path of new Set(dirty)) {
      const [known, stats] = [this.files.get(path), this.tree.stat(path)];
      if (known && stats && !stats.isDirectory() && !this.tree.isBlocked(path))
        this.takeFile(path, stats, known.ignored);
      else if (stats && this.leftOut.has(path) && !stats.isDirectory() && this.isUnchangedGap(path, stats)) continue;
      else if (this.forget(path) && stats && this.folders.has(parentOf(path))) level.push(path);
    }
    while (level.length > 0) {
      const paths = [...new Set(level)].filter((path) => this.folders.has(parentOf(path)));
      const ignored = await this.rules.ignored(paths.filter((path) => !isGitFolder(path)));
      level = [];
      for (const [index, path] of paths.entries()) {
        for (const child of this.take(path, ignored.has(path))) level.push(child);
        // Keys and hooks are served on this thread too.
        if (index % 500 === 499) await yieldToOthers();
      }
    }
    for (const path of this.forced) {
      const stats = this.files.has(path) || this.folders.has(parentOf(path)) ? undefined : this.tree.stat(path);
      if (stats && !stats.isDirectory() && !this.tree.isBlocked(path)) this.takeFile(path, stats, false);
    }
  }

  manifest(): Manifest {
    const files = [...this.files];
    const sorted = <T extends string | [string, number]>(items: T[]): T[] => items.sort();
    return {
      umask: this.umask,
      modes: sorted(
        files.flatMap(([path, { mode }]): [string, number][] => (mode === undefined ? [] : [[path, mode]])),
      ),
      folders: sorted(
        [...this.folders].filter(([path]) => path !== '').map(([path, { mode }]): [string, number] => [path, mode]),
      ),
      private: sorted(files.filter(([, { ignored }]) => ignored).map(([path]) => path)),
      leftOut: sorted([...this.leftOut.keys()]),
      absent: sorted([...this.forced].filter((path) => !this.files.has(path) && !this.leftOut.has(path))),
    };
  }

  /** Returns the entries that are new in a folder. */
  private list(path: string, stats: Stats | undefined): string[] {
    const names = attempt(() => readdirSync(this.tree.absolute(path), 'latin1'));
    if (!stats || (!names && path === '')) throw new UserError('the project folder cannot be read', 1);
    if (!names) {
      this.forget(path);
      this.leftOut.set(path, 'unsaved');
      return [];
    }
    const known = this.folders.get(path);
    const children = new Set(names.map((name) => (path ? `${path}/${name}` : name)));
    const isSettled = Date.now() - stats.ctimeMs > (stats.ctimeMs % 1000 === 0 ? RACY_MS : 20);
    const mode = stats.mode & 0o7777;
    for (const child of known?.children ?? []) if (!children.has(child)) this.forget(child);
    this.isAltered ||= known?.mode !== mode;
    this.folders.set(path, { mode, children, signature: isSettled ? signature(stats) : undefined });
    return [...children].filter((child) => !known?.children.has(child));
  }

  private take(path: string, isIgnored: boolean): string[] {
    const stats = this.tree.stat(path);
    const ignored = isIgnored && !this.forced.has(path);
    if (!stats) this.folders.get(parentOf(path))?.children.delete(path);
    else if (isWriteInProgress(path) || isSandboxFolder(path)) return [];
    else if (isGitFolder(path)) this.leave(path, stats.isDirectory() ? 'repository' : undefined);
    else if (!stats.isDirectory()) this.takeFile(path, stats, ignored);
    else if (ignored || this.barred.has(path)) this.leave(path, 'ignored');
    else return this.list(path, stats);
    return [];
  }

  private takeFile(path: string, stats: Stats, ignored: boolean): void {
    const known = this.files.get(path);
    if (!known && isPlaceholder(path, stats)) {
      // A real file can take its place with no new name in the folder, so it must count as new at each look.
      this.folders.get(parentOf(path))?.children.delete(path);
      this.distrust(parentOf(path));
      return;
    }
    const obstacle = this.obstacle(path, stats, ignored);
    if (obstacle) {
      this.forget(path);
      this.leave(path, obstacle === 'special' ? undefined : obstacle);
      return;
    }
    const permissions = stats.mode & 0o7777;
    const isUsual = stats.isSymbolicLink() || permissions === usualMode(Boolean(permissions & 0o100), this.umask);
    const mode = isUsual ? undefined : permissions;
    this.isAltered ||= known ? known.mode !== mode : ignored || !isUsual || this.forced.has(path);
    this.bytes += stats.size - (known?.size ?? 0);
    this.files.set(path, { mode, size: stats.size, ignored });
    // With the same time and size git would take the file as unchanged, unless its entry goes first.
    const earlier = this.racy.get(path);
    if (earlier?.size === stats.size && stats.mtimeMs < stats.ctimeMs - 20) this.toRemove.add(path);
    this.toAdd.add(path);
    if (Date.now() - stats.ctimeMs < RACY_MS) this.racy.set(path, stats);
    else this.racy.delete(path);
    if (this.files.size > this.limits.maxFiles)
      throw new TreeTooLarge(`the tree has over ${this.limits.maxFiles} files`);
    if (this.bytes > this.limits.maxTotalMb * 2 ** 20)
      throw new TreeTooLarge(`the tree is over ${this.limits.maxTotalMb} MB`);
  }

  private obstacle(path: string, stats: Stats, ignored: boolean): Gap['why'] | 'special' | undefined {
    if (stats.isSymbolicLink()) return undefined;
    if (!stats.isFile()) return 'special';
    if (ignored && stats.size > SMALL_FILE_BYTES) return 'ignored';
    const isReadable =
      (stats.mode & 0o444) === 0o444 || attempt(() => accessSync(this.tree.absolute(path), constants.R_OK) ?? true);
    return isReadable && stats.size <= this.limits.maxFileMb * 2 ** 20 ? undefined : ignored ? 'ignored' : 'unsaved';
  }

  private isUnchangedGap(path: string, stats: Stats): boolean {
    const why = this.leftOut.get(path);
    return this.obstacle(path, stats, why === 'ignored') === why;
  }

  /** Sockets, pipes and a linked worktree's `.git` file hold no work, and leave no gap. */
  private leave(path: string, why: Gap['why'] | undefined): void {
    if (why) this.leftOut.set(path, why);
    this.isAltered = true;
  }

  /** Returns whether anything was known of the path. */
  private forget(path: string): boolean {
    const [file, folder, wasLeftOut] = [this.files.get(path), this.folders.get(path), this.leftOut.delete(path)];
    for (const child of folder?.children ?? []) this.forget(child);
    if (wasLeftOut)
      for (const inner of this.forced) if (inner !== path && isUnder(inner, new Set([path]))) this.forget(inner);
    if (file) this.toRemove.add(path);
    this.bytes -= file?.size ?? 0;
    for (const known of [this.files, this.folders, this.racy, this.toAdd]) known.delete(path);
    this.isAltered = true;
    return Boolean(file || folder || wasLeftOut);
  }
}

/** A lock or a temporary copy, which wogi has beside a state file for a moment. */
const isWriteInProgress = (path: string): boolean =>
  /(^|\/)\.(workflow|workspace)\/.*\.((json|md)\.lock|\d+\.tmp)$/.test(path);

const isGitFolder = (path: string): boolean => /(^|\/)\.git$/i.test(path);
