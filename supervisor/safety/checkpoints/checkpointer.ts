import { setTimeout as sleep } from 'node:timers/promises';
import { type Effect, isUnpredictable, ofKind } from '../../../gates/effects/effect.js';
import type { Coverage } from '../../../gates/facts/facts.js';
import { messageOf } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { showPath } from '../../../state/project/project.js';
import { list } from '../../../state/text/phrases.js';
import { cautiousNow } from '../../platform/clock.js';
import { fromBytes } from '../../platform/git/run.js';
import { announce, stamp } from './announce.js';
import { BackgroundChanges } from './background.js';
import { CodeHash } from './code-hash.js';
import { coverageOf } from './coverage.js';
import { History } from './history.js';
import { shownAs } from './named-files.js';
import { namedPaths } from './named-paths.js';
import { isPruneDue, prune } from './prune.js';
import type { Change, Checkpoint, NamedFile, Snapshot } from './records.js';
import { type SnapshotDeps, Snapshots } from './snapshots.js';
import { WorkTree } from './work-tree.js';

/** Well inside the hook's time limit, so that a slow disk costs a checkpoint and not the call. */
const PATIENCE_MS = 20_000;

const FRESH_MS = 150;

export interface Saved {
  coverage: Coverage;
  snapshot?: Snapshot;
  named?: NamedFile[];
}

/** Takes the checkpoints of a running session, one step at a time. */
export class Checkpointer {
  readonly history: History;
  readonly background: BackgroundChanges;
  private readonly snapshots: Snapshots;
  private readonly code: CodeHash;
  /** Calls on record, each with the working out of its changes once it has ended. */
  private readonly open = new Map<Checkpoint, Promise<unknown> | undefined>();
  private closing: { root: string; since: number; snapshot: Promise<Snapshot | undefined> } | undefined;
  private readingNamed: Promise<unknown> | undefined;

  constructor(private readonly deps: SnapshotDeps) {
    const { project, bus, config } = deps;
    this.history = new History(project, config.settings.user.checkpoints, () =>
      bus.notice(
        'warn',
        'checkpoints',
        'The checkpoint store was removed. Earlier checkpoints are gone; new ones are being kept.',
      ),
    );
    this.snapshots = new Snapshots(deps, this.history.shadow, () => this.pruneIfDue());
    this.code = new CodeHash(deps, this.snapshots, this.history.shadow);
    this.background = new BackgroundChanges(deps, this.snapshots, this.history, () =>
      [...this.open.keys()].some(({ root }) => root === project.workTree),
    );
  }

  /** Takes the first, slow, snapshot before any call waits for it. */
  warmUp(): void {
    if (!this.snapshots.hasBegun) void this.save(this.deps.project.cwd, []);
  }

  /** Saves the work tree that a call is about to run in. It never fails: the coverage says what was saved. */
  async save(cwd: string, effects: readonly Effect[]): Promise<Saved> {
    const { snapshots } = this;
    if (effects.some(({ kind }) => kind === 'write' || kind === 'delete')) this.code.noteEdit();
    // When calls follow at once, the look that is being taken after one also serves before the next.
    const underWay = this.closing && performance.now() - this.closing.since < FRESH_MS ? this.closing : undefined;
    const saving = snapshots.mutex
      .run(async (): Promise<Saved> => {
        const scanner = await snapshots.scannerFor(cwd, effects);
        const snapshot =
          (underWay?.root === scanner.root && (await underWay.snapshot)) || (await snapshots.take(scanner));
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

  /** Adds the files that a call names and the snapshot does not hold. It never fails: a notice says what was not saved. */
  async saveNamed(saved: Saved, effects: readonly Effect[]): Promise<Saved> {
    const warn = (text: string): void => this.deps.bus.notice('warn', 'checkpoints', text);
    try {
      const paths = await namedPaths(effects, saved.coverage, this.deps);
      if (paths.paths.length === 0) return saved;
      // The last call's files may still be being read, and must not be read as this call leaves them.
      await this.readingNamed;
      // Pruning follows a snapshot, and some places have none. The call does not wait for it, as git may be what hangs.
      if (!saved.snapshot && this.history.shadow.exists()) void this.snapshots.mutex.run(() => this.pruneIfDue());

      const root = this.rootOf(saved);
      const named = await this.history.namedFiles(root).save(paths);
      const unsaved = named
        .filter(({ entry }) => entry?.unsaved)
        .map(({ path }) => shownAs(this.deps.project, root, path) ?? fromBytes(path));
      if (unsaved.length > 0) warn(`Not saved before this call (too large, or unreadable): ${list(unsaved, 3)}`);
      return { ...saved, named };
    } catch (error) {
      warn(`The files that this call names were not saved: ${messageOf(error)}`);
      return saved;
    }
  }

  /** Puts a call on record before it runs, so that it can be undone even if wogi dies. */
  begin(
    saved: Saved,
    call: string,
    effects: readonly Effect[],
    more: Pick<Checkpoint, 'task' | 'isMinor' | 'pid'> = {},
  ): Checkpoint | undefined {
    const { project } = this.deps;
    if (!saved.snapshot && !saved.named) return undefined;

    const root = this.rootOf(saved);
    const reach = effects.some(isUnpredictable)
      ? undefined
      : ofKind(effects, 'write', 'delete').map(({ path }) => path);
    try {
      const record = this.history.records.add({
        ...stamp(this.deps.bus, 'call', root === project.workTree ? call : `in ${showPath(project, root)}: ${call}`),
        root,
        before: saved.snapshot,
        namedBefore: saved.named,
        reach,
        ...more,
      });
      this.open.set(record, undefined);
      return record;
    } catch (error) {
      return this.snapshots.showFailure(messageOf(error));
    }
  }

  /**
   * Works out what a call changed. What changed before `startedAt`, while it waited for permission, is not its doing.
   * `goesOn` is for a call that has left a command running.
   */
  end(record: Checkpoint, startedAt: number, goesOn = false): Promise<Checkpoint | undefined> {
    const tree = new WorkTree(record.root);
    const isOwn = ({ path }: Change): boolean => startedAt <= record.at || tree.changedAt(path) >= startedAt;
    const namedAfter = this.history.namedAfter(record);
    if (record.namedBefore) this.readingNamed = Promise.allSettled([namedAfter]);

    const closed = Promise.all([record.before && this.snapshotAfter(record), namedAfter])
      .then(async ([after, named]) => {
        if (!after && !named) return undefined;
        const ended = await this.history.close(record, after, { named, isOwn });
        this.background.noteCall(ended, (goesOn && named) || []);
        return announce(this.deps.bus, ended);
      })
      .catch((error) => this.snapshots.showFailure(messageOf(error)))
      .finally(() => this.open.delete(record));
    this.open.set(record, closed);
    return closed;
  }

  /** While a call waits for permission, the person may go on editing. That is saved too, unless the call has begun. */
  async renew(isStillWaiting: () => boolean): Promise<void> {
    const [[record, closed] = [], ...others] = this.open;
    // Only a tool call waits for permission.
    if (!record || closed || others.length > 0 || record.pid) return;

    const { root, namedBefore } = record;
    const before = record.before && ((await this.snapshots.tryToTake(root)) ?? record.before);
    const named = namedBefore && (await this.history.namedFiles(root).renew(namedBefore));
    const isRenewed =
      before !== record.before || named?.some(({ signature }, index) => signature !== namedBefore?.[index]?.signature);
    if (isRenewed && isStillWaiting() && this.open.has(record) && !this.open.get(record))
      this.history.records.save(Object.assign(record, { before, namedBefore: named }));
  }

  files(): string[] {
    return this.snapshots.files.filter((file) => isWithin(file, this.deps.project.root));
  }

  async isAvailable(): Promise<boolean> {
    return (await this.snapshots.tryToTake(this.deps.project.workTree)) !== undefined;
  }

  codeHash(): Promise<string> {
    return this.code.current();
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
    const record = this.begin(await this.save(this.deps.project.root, effects), label, effects, { task });
    const ended = (): Promise<Checkpoint | undefined> | undefined => record && this.end(record, record.at);
    await change().catch(async (error) => {
      await ended();
      throw error;
    });
    return ended();
  }

  /** Records a change that wogi makes itself. */
  recordPutBack(call: string, root: string, changes: Change[]): Checkpoint {
    return this.history.records.add({ ...stamp(this.deps.bus, 'put-back', call), root, changes });
  }

  /** Resolves once every call that has ended is on record. */
  async settled(): Promise<void> {
    await Promise.all([this.snapshots.mutex.idle(), ...this.open.values()]);
  }

  async stop(): Promise<void> {
    if (this.open.size > 0) await Promise.race([this.settled(), sleep(PATIENCE_MS, undefined, { ref: false })]);
    this.snapshots.stop();
  }

  private snapshotAfter({ root, reach }: Checkpoint): Promise<Snapshot | undefined> {
    const closing = { root, since: performance.now(), snapshot: this.snapshots.tryToTake(root, reach) };
    this.closing = closing;
    return closing.snapshot.finally(() => {
      if (this.closing === closing) this.closing = undefined;
    });
  }

  private async pruneIfDue(): Promise<void> {
    const { bus, config } = this.deps;
    if (this.open.size > 0 || !isPruneDue(this.history, Date.now())) return;
    await prune(this.history, config.settings.user.checkpoints, cautiousNow()).catch((error) =>
      bus.notice('warn', 'checkpoints', `Pruning failed: ${messageOf(error)}`),
    );
  }

  private rootOf({ coverage }: Saved): string {
    return coverage.root ?? this.deps.project.workTree;
  }

  private unavailable(why: string): Saved {
    this.snapshots.showFailure(why);
    return { coverage: { why } };
  }
}
