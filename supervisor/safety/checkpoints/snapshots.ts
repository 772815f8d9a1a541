import { type Effect, mayChangeFiles } from '../../../gates/effects/effect.js';
import type { GuardedFile } from '../../../gates/facts/facts.js';
import { messageOf } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { findGitTop } from '../../../state/project/locate.js';
import { type Project, showPath } from '../../../state/project/project.js';
import { Mutex } from '../../../state/store/mutex.js';
import { list } from '../../../state/text/phrases.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import { refusalFor } from './coverage.js';
import { TreeTooLarge } from './inventory.js';
import type { Snapshot } from './records.js';
import { Scanner } from './scanner.js';
import type { Shadow } from './shadow.js';

export interface SnapshotDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  guarded: { readonly files: readonly GuardedFile[] };
  /** wogi's own folders, which are never saved. */
  ownFolders: readonly string[];
}

/** Saves the work trees of a running session, and shows what it cannot save. */
export class Snapshots {
  /** One snapshot runs at a time. `scannerFor` and `take` are called under it. */
  readonly mutex = new Mutex();
  private readonly scanners = new Map<string, Scanner>();
  private readonly refused = new Map<string, string>();
  private lastOfProject: Snapshot | undefined;
  private isStopped = false;

  /** `afterEach` runs after a snapshot, before the next can begin. */
  constructor(
    private readonly deps: SnapshotDeps,
    private readonly shadow: Shadow,
    private readonly afterEach: () => Promise<void>,
  ) {}

  get hasBegun(): boolean {
    return this.scanners.size > 0;
  }

  get latest(): Snapshot | undefined {
    return this.lastOfProject;
  }

  /** The files of the project's work tree in its last snapshot, less ignored ones. */
  get files(): string[] {
    return this.scanners.get(this.deps.project.workTree)?.files ?? [];
  }

  /** Undefined where there are no checkpoints. `changed` are paths that a call has just changed. */
  tryToTake(root: string, changed: readonly string[] = []): Promise<Snapshot | undefined> {
    return this.mutex
      .run(() => {
        const scanner = this.scanner(root);
        scanner.expectChanges(changed);
        return this.take(scanner);
      })
      .catch((error) => this.showFailure(messageOf(error)));
  }

  async take(scanner: Scanner): Promise<Snapshot> {
    const { project, bus, config } = this.deps;
    if (this.isStopped) throw new Error('wogi is ending');
    const snapshot = await scanner.snapshot().catch((error) => {
      if (error instanceof TreeTooLarge) this.refused.set(scanner.root, error.message);
      throw error;
    });
    if (scanner.root === project.workTree) this.lastOfProject = snapshot;

    const unsaved = scanner.gaps.filter(({ why }) => why === 'unsaved').map(({ path }) => showPath(project, path));
    const limit = config.settings.user.checkpoints.maxFileMb;
    bus.condition(
      'checkpoints',
      unsaved.length > 0 ? `Not saved (over ${limit} MB, or unreadable): ${list(unsaved, 3)}` : undefined,
    );
    await this.afterEach();
    return snapshot;
  }

  /** The project's work tree, unless the call works in another, such as one that claude made with its worktree tools. */
  async scannerFor(cwd: string, effects: readonly Effect[]): Promise<Scanner> {
    const { workTree, home } = this.deps.project;
    const folders = effects.filter(mayChangeFiles).flatMap((effect) => {
      if ('path' in effect) return isWithin(effect.path, workTree) ? effect.path : [];
      return ('cwd' in effect && effect.cwd) || cwd;
    });
    const tops = [...new Set((folders.length > 0 ? folders : [cwd]).map((folder) => findGitTop(folder, home)))];
    const [top] = tops;
    // A checkpoint holds one tree. For a call that changes several it is the project's, and the gates ask about the rest.
    if (top === undefined || tops.length > 1 || isWithin(workTree, top)) return this.scanner(workTree);
    if (!isWithin(top, workTree) || refusalFor(workTree, this.deps.project)) return this.scanner(top);

    const main = this.scanner(workTree);
    await this.take(main);
    return main.gaps.some(({ path }) => isWithin(top, path)) ? this.scanner(top) : main;
  }

  /** Throws for a tree that is not to be saved. */
  scanner(root: string): Scanner {
    const { project, config, guarded, ownFolders } = this.deps;
    const why = this.refused.get(root) ?? refusalFor(root, project);
    if (why) throw new Error(why);

    const forced = guarded.files.filter(({ role }) => role !== 'hooks').map(({ path }) => path);
    const scanner =
      this.scanners.get(root) ??
      new Scanner(this.shadow, root, { limits: config.settings.user.checkpoints, forced, barred: ownFolders });
    this.scanners.set(root, scanner);
    return scanner;
  }

  showFailure(why: string): undefined {
    const { project, bus } = this.deps;
    const isRefusal = [refusalFor(project.workTree, project), ...this.refused.values()].includes(why);
    const rest = isRefusal ? ' Only the files that a call names are saved.' : '';
    if (!this.isStopped) bus.condition('checkpoints', `No checkpoints: ${why}.${rest}`);
    return undefined;
  }

  stop(): void {
    this.isStopped = true;
    for (const scanner of this.scanners.values()) scanner.close();
  }
}
