import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Effect, isUnpredictable, mayChangeFiles, ofKind } from '../../../gates/effects/effect.js';
import type { Coverage, GuardedFile } from '../../../gates/facts/facts.js';
import { messageOf } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { findGitTop } from '../../../state/project/locate.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { Mutex } from '../../../state/store/mutex.js';
import { list } from '../../../state/text/phrases.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { cautiousNow } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { WorkChange } from '../../protocol/task-changes.js';
import { createdByChecks } from './check-outputs.js';
import { hashCode } from './code-hash.js';
import { coverageOf, refusalFor } from './coverage.js';
import { History } from './history.js';
import { TreeTooLarge } from './inventory.js';
import { changesBetween } from './manifest.js';
import { isPruneDue, prune } from './prune.js';
import { type Change, type Checkpoint, changePath, notable, type Snapshot, summarise } from './records.js';
import { Scanner } from './scanner.js';
import { workChanges } from './work-changes.js';
import { WorkTree } from './work-tree.js';

/** Well inside the hook's time limit, so that a slow disk costs a checkpoint and not the call. */
const PATIENCE_MS = 20_000;

const FRESH_MS = 150;

export interface Saved {
  coverage: Coverage;
  snapshot?: Snapshot;
}

export interface CheckpointerDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  guarded: { readonly files: readonly GuardedFile[] };
  /** wogi's own folders, which are never saved. */
  ownFolders: readonly string[];
}

/** Takes the checkpoints of a running session, one step at a time. */
export class Checkpointer {
  readonly history: History;
  private readonly scanners = new Map<string, Scanner>();
  private readonly refused = new Map<string, string>();
  private readonly mutex = new Mutex();
  /** Calls on record, each with the working out of its changes once it has ended. */
  private readonly open = new Map<Checkpoint, Promise<unknown> | undefined>();
  private closing: { root: string; since: number; snapshot: Promise<Snapshot | undefined> } | undefined;
  private latest: Snapshot | undefined;
  private hashed: { key: string; hash: string } | undefined;
  private saves = 0;
  private isStopped = false;

  constructor(private readonly deps: CheckpointerDeps) {
    const { project, bus, config } = deps;
    this.history = new History(project, config.settings.user.checkpoints, () =>
      bus.notice(
        'warn',
        'checkpoints',
        'The checkpoint store was removed. Earlier checkpoints are gone; new ones are being kept.',
      ),
    );
  }

  /** Takes the first, slow, snapshot before any call waits for it. */
  warmUp(): void {
    if (this.scanners.size === 0) void this.save(this.deps.project.cwd, []);
  }

  /** Saves the work tree that a call is about to run in. It never fails: the coverage says what was saved. */
  async save(cwd: string, effects: readonly Effect[]): Promise<Saved> {
    if (effects.some(({ kind }) => kind === 'write' || kind === 'delete')) this.saves += 1;
    // When calls follow at once, the look that is being taken after one also serves before the next.
    const underWay = this.closing && performance.now() - this.closing.since < FRESH_MS ? this.closing : undefined;
    const saving = this.mutex
      .run(async (): Promise<Saved> => {
        const scanner = await this.scannerFor(cwd, effects);
        const snapshot =
          (underWay?.root === scanner.root && (await underWay.snapshot)) || (await this.snapshot(scanner));
        return { snapshot, coverage: await coverageOf(scanner.root, scanner.gaps, effects) };
      })
      .catch((error) => this.unavailable(messageOf(error)));
    const patience = new AbortController();
    const giveUp = sleep(PATIENCE_MS, undefined, { signal: patience.signal, ref: false }).then(
      () => this.unavailable('saving the tree is taking too long'),
      () => saving,
    );
    return Promise.race([saving, giveUp]).finally(() => patience.abort());
  }

  /** Puts a call on record before it runs, so that it can be undone even if wogi dies. */
  begin(
    { coverage, snapshot }: Saved,
    call: string,
    effects: readonly Effect[],
    task?: string,
  ): Checkpoint | undefined {
    if (!snapshot || coverage.root === undefined) return undefined;
    const reach = effects.some(isUnpredictable)
      ? undefined
      : ofKind(effects, 'write', 'delete').map(({ path }) => path);
    try {
      const record = this.history.records.add({
        ...this.stamp(
          'call',
          coverage.root === this.deps.project.workTree
            ? call
            : `in ${showPath(this.deps.project, coverage.root)}: ${call}`,
        ),
        root: coverage.root,
        before: snapshot,
        reach,
        task,
      });
      this.open.set(record, undefined);
      return record;
    } catch (error) {
      this.unavailable(messageOf(error));
      return undefined;
    }
  }

  /** Works out what a call changed. What changed before `startedAt`, while it waited for permission, is not its doing. */
  end(record: Checkpoint, startedAt: number): Promise<Checkpoint | undefined> {
    const tree = new WorkTree(record.root);
    const isOwn = ({ path }: Change): boolean => startedAt <= record.at || tree.changedAt(path) >= startedAt;
    const snapshot = this.trySnapshot(record.root);
    const closing = { root: record.root, since: performance.now(), snapshot };
    this.closing = closing;
    const closed = snapshot
      .then(async (after) => {
        if (this.closing === closing) this.closing = undefined;
        return after && this.announce(await this.history.close(record, after, isOwn));
      })
      .catch((error) => void this.unavailable(messageOf(error)))
      .finally(() => this.open.delete(record));
    this.open.set(record, closed);
    return closed;
  }

  /** While a call waits for permission, the person may go on editing. That is saved too, unless the call has begun. */
  async renew(isStillWaiting: () => boolean): Promise<void> {
    const [[record, closed] = [], ...others] = this.open;
    if (!record || closed || others.length > 0) return;
    const before = await this.mutex.run(() => this.snapshot(this.scanner(record.root)));
    if (before !== record.before && isStillWaiting() && !this.open.get(record))
      this.history.records.save(Object.assign(record, { before }));
  }

  /** Changes between calls are the person's, unless a command is running in the background. Then they go on record. */
  recordBackground(command: string): Promise<unknown> {
    const root = this.deps.project.workTree;
    return this.mutex
      .run(async () => {
        const before = this.latest;
        if (!before || [...this.open.keys()].some((record) => record.root === root)) return;
        const after = await this.snapshot(this.scanner(root));
        if (after === before) return;
        const record = this.history.records.add({
          ...this.stamp('background', `while in the background: ${command}`),
          root,
          before,
        });
        this.announce(await this.history.close(record, after));
      })
      .catch((error) => this.unavailable(messageOf(error)));
  }

  files(): string[] {
    const { workTree, root } = this.deps.project;
    return (this.scanners.get(workTree)?.files ?? []).filter((file) => isWithin(file, root));
  }

  async isAvailable(): Promise<boolean> {
    return (await this.trySnapshot(this.deps.project.workTree)) !== undefined;
  }

  /** Names the code as it is now. Without checkpoints, any edit renames it. */
  async codeHash(): Promise<string> {
    const { project, bus } = this.deps;
    const snapshot = await this.trySnapshot(project.workTree);
    if (!snapshot) return `${bus.id}-${this.saves}`;

    const outputs = createdByChecks(project).map((name) => join(project.root, name));
    const key = [snapshot.tree, ...outputs].join('\0');
    if (this.hashed?.key === key) return this.hashed.hash;

    const hash = await hashCode(this.history.shadow, snapshot.tree, this.scanner(project.workTree), outputs);
    this.hashed = { key, hash };
    return hash;
  }

  /** Runs `work`, and says what changed in the project meanwhile. Without checkpoints that is nothing. */
  async changesDuring<T>(work: () => Promise<T>): Promise<{ result: T; changes: WorkChange[] }> {
    const { project } = this.deps;
    const before = await this.trySnapshot(project.workTree);
    const result = await work();
    const after = await this.trySnapshot(project.workTree);
    const changes = before && after ? await changesBetween(this.history.shadow, before, after) : [];
    return { result, changes: workChanges(project, { root: project.workTree, changes }) };
  }

  /** Lets wogi change these files of a task's as a call would: on record, so that it can be undone. */
  async around(
    label: string,
    paths: string[],
    task: string,
    change: () => Promise<unknown>,
  ): Promise<Checkpoint | undefined> {
    const effects = paths.map((path): Effect => ({ kind: 'delete', path }));
    await this.settled();
    const record = this.begin(await this.save(this.deps.project.root, effects), label, effects, task);
    const ended = (): Promise<Checkpoint | undefined> | undefined => record && this.end(record, record.at);
    await change().catch(async (error) => {
      await ended();
      throw error;
    });
    return ended();
  }

  /** Records a change that wogi makes itself. */
  recordPutBack(call: string, root: string, changes: Change[]): Checkpoint {
    return this.history.records.add({ ...this.stamp('put-back', call), root, changes });
  }

  /** Resolves once every call that has ended is on record. */
  async settled(): Promise<void> {
    await Promise.all([this.mutex.idle(), ...this.open.values()]);
  }

  async stop(): Promise<void> {
    if (this.open.size > 0) await Promise.race([this.settled(), sleep(PATIENCE_MS, undefined, { ref: false })]);
    this.isStopped = true;
    for (const scanner of this.scanners.values()) scanner.close();
  }

  private trySnapshot(root: string): Promise<Snapshot | undefined> {
    return this.mutex
      .run(() => this.snapshot(this.scanner(root)))
      .catch((error) => void this.unavailable(messageOf(error)));
  }

  private stamp(kind: Checkpoint['kind'], call: string): Pick<Checkpoint, 'at' | 'session' | 'kind' | 'call'> {
    return { at: Date.now(), session: this.deps.bus.id, kind, call: maskSecrets(call) };
  }

  private announce(record: Checkpoint): Checkpoint {
    const { id, call, changes } = record;
    if (changes?.length)
      this.deps.bus.emit({
        type: 'checkpoint',
        id,
        call,
        changes: summarise(changes),
        files: notable(changes).slice(0, 50).map(changePath),
      });
    return record;
  }

  /** The project's work tree, unless the call works in another, such as one that claude made with its worktree tools. */
  private async scannerFor(cwd: string, effects: readonly Effect[]): Promise<Scanner> {
    const { workTree, home } = this.deps.project;
    const folders = effects
      .filter(mayChangeFiles)
      .flatMap((effect) =>
        'path' in effect
          ? isWithin(effect.path, workTree)
            ? effect.path
            : []
          : ('cwd' in effect && effect.cwd) || cwd,
      );
    const tops = [...new Set((folders.length > 0 ? folders : [cwd]).map((folder) => findGitTop(folder, home)))];
    const [top] = tops;
    // A checkpoint holds one tree. For a call that changes several it is the project's, and the gates ask about the rest.
    if (top === undefined || tops.length > 1 || isWithin(workTree, top)) return this.scanner(workTree);
    if (!isWithin(top, workTree) || refusalFor(workTree, this.deps.project)) return this.scanner(top);
    const main = this.scanner(workTree);
    await this.snapshot(main);
    return main.gaps.some(({ path }) => isWithin(top, path)) ? this.scanner(top) : main;
  }

  private scanner(root: string): Scanner {
    const { project, config, guarded } = this.deps;
    const why = this.refused.get(root) ?? refusalFor(root, project);
    if (why) throw new Error(why);
    const forced = guarded.files.filter(({ role }) => role !== 'hooks').map(({ path }) => path);
    const scanner =
      this.scanners.get(root) ??
      new Scanner(this.history.shadow, root, {
        limits: config.settings.user.checkpoints,
        forced,
        barred: this.deps.ownFolders,
      });
    this.scanners.set(root, scanner);
    return scanner;
  }

  private async snapshot(scanner: Scanner): Promise<Snapshot> {
    const { project } = this.deps;
    const { settings } = this.deps.config;
    if (this.isStopped) throw new Error('wogi is ending');
    const snapshot = await scanner.snapshot().catch((error) => {
      if (error instanceof TreeTooLarge) this.refused.set(scanner.root, error.message);
      throw error;
    });
    if (scanner.root === project.workTree) this.latest = snapshot;
    const unsaved = scanner.gaps.filter(({ why }) => why === 'unsaved').map(({ path }) => showPath(project, path));
    const limit = settings.user.checkpoints.maxFileMb;
    this.deps.bus.condition(
      'checkpoints',
      unsaved.length > 0 ? `Not saved (over ${limit} MB, or unreadable): ${list(unsaved, 3)}` : undefined,
    );
    if (this.open.size === 0 && isPruneDue(this.history, Date.now())) {
      await prune(this.history, settings.user.checkpoints, cautiousNow()).catch((error) =>
        this.deps.bus.notice('warn', 'checkpoints', `Pruning failed: ${messageOf(error)}`),
      );
    }
    return snapshot;
  }

  private unavailable(why: string): Saved {
    if (!this.isStopped) this.deps.bus.condition('checkpoints', `No checkpoints: ${why}.`);
    return { coverage: { why } };
  }
}
