import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { randomHex } from '../../../state/text/random.js';
import { cloneSourceFlag, isRepository } from '../../platform/git/repository.js';
import { git } from '../../platform/git/run.js';
import { isAlive } from '../../platform/processes.js';
import { copyTree, withRoot } from './copy-tree.js';
import { environmentFor } from './environment.js';

const MOST_NEIGHBOURS = 300;

/** Files as they are to be in the copy, by path from the project's root. Undefined is a file that is not there. */
export type Overrides = ReadonlyMap<string, Buffer | undefined>;

/** A copy of the work tree in which a task's files can be taken back. The person's own files never are. */
export class ScratchCopy {
  private readonly folder: string;
  private readonly top: string;
  private overrides: Overrides = new Map();
  /** What the overridden files were, with the task's change. */
  private readonly changed = new Map<string, { bytes: Buffer | undefined; mode?: number; isLink?: boolean }>();

  constructor(
    private readonly project: Project,
    private readonly sources: readonly string[],
  ) {
    this.folder = join(realPath(copiesFolder(project)), `${process.pid}-${randomHex(3)}`);
    this.top = join(this.folder, basename(project.workTree));
  }

  async create(signal: AbortSignal): Promise<void> {
    const { project, folder, top } = this;
    makePrivateFolder(top);
    await removeAbandoned(dirname(folder));

    const except = [dirname(folder), project.stateHome, project.worktrees];
    const [copied] = await Promise.allSettled([
      copyTree(project.workTree, top, except, signal),
      this.cloneHistory(signal),
    ]);
    if (copied.status === 'rejected') throw copied.reason;
    this.linkNeighbours();

    // So that the first run builds them too, and is a fair measure of how long a run takes.
    const now = new Date();
    for (const name of this.sources) attempt(() => utimesSync(this.pathOf(name), now, now));
  }

  /** Puts these files in place, and all others as the task left them. */
  set(overrides: Overrides): void {
    for (const name of this.overrides.keys()) if (!overrides.has(name)) this.write(name, this.changed.get(name)?.bytes);
    for (const [name, bytes] of overrides)
      if (!this.overrides.has(name) || this.overrides.get(name) !== bytes) this.write(name, bytes);
    this.overrides = overrides;
  }

  has(name: string): boolean {
    return existsSync(this.pathOf(name));
  }

  /** A folder of the real work tree, or a command that names one, as it is for the copy. */
  translate(text: string): string {
    return withRoot(text, this.project.workTree, this.top);
  }

  environment(env: Environment): Environment {
    const sources = this.sources.map((name) => this.pathOf(name));
    return environmentFor(env, { from: this.project.workTree, to: this.top, root: this.pathOf('.'), sources });
  }

  remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true, maxRetries: 2 });
  }

  private pathOf(name: string): string {
    return join(this.top, relative(this.project.workTree, join(this.project.root, name)));
  }

  private write(name: string, bytes: Buffer | undefined): void {
    const path = this.pathOf(name);
    if (!isWithin(realPath(dirname(path)), this.top))
      throw new Error(`${name} lies behind a link that leaves the project`);

    if (!this.changed.has(name)) {
      const stats = attempt(() => lstatSync(path));
      const isLink = stats?.isSymbolicLink();
      const now = attempt(() => (isLink ? readlinkSync(path, 'buffer') : readFileSync(path)));
      this.changed.set(name, { bytes: now, mode: stats?.isFile() ? stats.mode : undefined, isLink });
    }

    // It may be a hard link to the person's file, so it is replaced, and never written to.
    rmSync(path, { force: true, recursive: true });
    if (!bytes) return;
    const { mode = bytes.subarray(0, 2).toString() === '#!' ? 0o755 : 0o644, isLink } = this.changed.get(name) ?? {};
    mkdirSync(dirname(path), { recursive: true });
    if (isLink && !bytes.includes('\n')) symlinkSync(bytes, path);
    else writeFileSync(path, bytes, { mode });
  }

  /** Some builds ask git for a version. A test that writes to this repository reaches nothing of the person's. */
  private async cloneHistory(signal: AbortSignal): Promise<void> {
    const { project, folder, top } = this;
    if (!isRepository(project)) return;

    const clone = join(folder, `clone-${randomHex(3)}`);
    const options = ['--shared', '--no-checkout', '--template=', '-c', 'remote.origin.pushurl=/dev/null'];
    await git(['clone', '-q', await cloneSourceFlag(project.workTree), ...options, project.workTree, clone], {
      cwd: folder,
      signal,
    });
    await git(['read-tree', 'HEAD'], { cwd: clone, signal, accept: [128] });
    renameSync(join(clone, '.git'), join(top, '.git'));
  }

  /** A project may reach another by a relative path. */
  private linkNeighbours(): void {
    const outer = dirname(this.project.workTree);
    const names = attempt(() => readdirSync(outer)) ?? [];
    if (names.length > MOST_NEIGHBOURS) return;

    for (const name of names.filter((each) => !each.startsWith('.') && each !== basename(this.top)))
      attempt(() => symlinkSync(join(outer, name), join(this.folder, name)));
  }
}

const copiesFolder = ({ worktrees }: Project): string => join(worktrees, '../../copies');

/** Those of a wogi that was killed. */
async function removeAbandoned(folder: string): Promise<void> {
  const abandoned = readdirSync(folder).filter((name) => /^\d+-\w+$/.test(name) && !isAlive(Number.parseInt(name, 10)));
  await Promise.allSettled(abandoned.map((name) => rm(join(folder, name), { recursive: true, force: true })));
}
