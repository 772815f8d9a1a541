import { linkSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Gap } from '../../../gates/facts/facts.js';
import type { CheckpointLimits } from '../../../state/config/user-config.js';
import { attempt } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { shortHash } from '../../../state/text/hash.js';
import { randomHex } from '../../../state/text/random.js';
import { fromBytes, nulSeparated, toBytes } from '../../platform/git/run.js';
import { IgnoreRules } from './ignore-rules.js';
import { Inventory, TreeTooLarge } from './inventory.js';
import type { Snapshot } from './records.js';
import type { Shadow } from './shadow.js';
import { WorkTree } from './work-tree.js';

export interface ScanSettings {
  limits: CheckpointLimits;
  /** Files to save even where they are ignored. */
  forced: readonly string[];
  /** Folders never to save. */
  barred: readonly string[];
}

/** Saves one work tree into the shadow repository, through an index of its own. One snapshot runs at a time. */
export class Scanner {
  private readonly abort = new AbortController();
  private readonly rules: IgnoreRules;
  private readonly seed: string;
  private readonly index: string;
  private inventory: Inventory | undefined;
  private last: Snapshot | undefined;

  constructor(
    private readonly shadow: Shadow,
    readonly root: string,
    private readonly settings: ScanSettings,
  ) {
    this.rules = new IgnoreRules(root, shadow, this.abort.signal);
    this.seed = join(shadow.gitDir, 'indexes', shortHash(root));
    this.index = `${this.seed}-${process.pid}-${randomHex(3)}`;
    // The index of the last run spares hashing the whole tree again. Git replaces an index and never writes into one.
    attempt(() => linkSync(this.seed, this.index));
  }

  get gaps(): Gap[] {
    return [...(this.inventory?.leftOut ?? [])].map(([path, why]) => ({ path: join(this.root, fromBytes(path)), why }));
  }

  /** What the last snapshot holds, less ignored files. */
  get files(): string[] {
    return [...(this.inventory?.files ?? [])].flatMap(([path, { ignored }]) =>
      ignored ? [] : join(this.root, fromBytes(path)),
    );
  }

  async snapshot(): Promise<Snapshot> {
    try {
      return await this.scan();
    } catch (error) {
      this.inventory = undefined;
      if (error instanceof TreeTooLarge || this.abort.signal.aborted) throw error;
      // The index may name objects that were pruned, or a file may have changed its kind in mid-scan.
      for (const path of [this.index, `${this.index}.lock`]) rmSync(path, { force: true });
      return await this.scan();
    }
  }

  /** Some disks, such as exFAT through FUSE, leave a folder's times as they were when an entry is renamed. */
  expectChanges(paths: readonly string[]): void {
    for (const path of paths) this.inventory?.distrust(toBytes(relative(this.root, dirname(path))));
  }

  /** Finds the gaps, and saves nothing. */
  async survey(): Promise<Gap[]> {
    this.shadow.create();
    this.inventory = await this.rebuild();
    return this.gaps;
  }

  close(): void {
    this.abort.abort();
    attempt(() => renameSync(this.index, this.seed));
    for (const suffix of ['', '.lock', '.last']) rmSync(this.index + suffix, { force: true });
  }

  private async scan(): Promise<Snapshot> {
    if (!this.shadow.exists()) this.inventory = undefined;
    this.shadow.create();
    const inventory = (await this.refresh()) ?? (await this.rebuild());
    const { toAdd, toRemove, isAltered } = inventory;
    const isSame = this.last && toAdd.size + toRemove.size === 0;
    if (this.last && isSame && !isAltered) return this.last;
    if (toRemove.size > 0) await this.git(['update-index', '--force-remove', '-z', '--stdin'], toRemove);
    if (toAdd.size > 0) await this.git(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], toAdd);
    const tree = this.last && isSame ? this.last.tree : await this.git(['write-tree']);
    const manifest =
      this.last && !isAltered
        ? this.last.manifest
        : this.shadow.writeBlob(Buffer.from(JSON.stringify(inventory.manifest())));
    toAdd.clear();
    toRemove.clear();
    inventory.isAltered = false;
    this.inventory = inventory;
    this.last = { tree, manifest };
    // Pruning, by any wogi, must spare what the next checkpoint will build on.
    writeFileSync(`${this.index}.last`, `${tree} ${manifest}`);
    return this.last;
  }

  /** Undefined when the tree has to be walked afresh. */
  private async refresh(): Promise<Inventory | undefined> {
    const { inventory } = this;
    if (!inventory || this.rules.areStale()) return undefined;
    const [changed, { fresh, dirty }] = await Promise.all([
      this.git(['diff-files', '--name-only', '-z']),
      Promise.resolve().then(() => inventory.survey()),
    ]);
    const touched = [...nulSeparated(changed), ...dirty];
    if ([...fresh, ...touched].some((path) => /(^|\/)\.gitignore$/.test(path))) return undefined;
    await inventory.update(fresh, touched);
    return inventory;
  }

  private async rebuild(): Promise<Inventory> {
    const inside = (paths: readonly string[]): string[] =>
      paths.filter((path) => isWithin(path, this.root)).map((path) => toBytes(relative(this.root, path)));
    const [tracked, indexed] = await Promise.all([this.rules.load(), this.git(['ls-files', '-z'])]);
    const { limits, forced, barred } = this.settings;
    const inventory = new Inventory(
      new WorkTree(this.root),
      this.rules,
      limits,
      new Set([...tracked, ...inside(forced)]),
      new Set(inside(barred)),
    );
    await inventory.update(inventory.survey().fresh, []);
    for (const path of nulSeparated(indexed)) if (!inventory.files.has(path)) inventory.toRemove.add(path);
    this.last = undefined;
    return inventory;
  }

  private git(args: string[], paths?: Iterable<string>): Promise<string> {
    return this.shadow.git(args, {
      cwd: this.root,
      env: { GIT_WORK_TREE: this.root, GIT_INDEX_FILE: this.index },
      input: paths && [...paths].map((path) => `${path}\0`).join(''),
      signal: this.abort.signal,
    });
  }
}
