import type { CheckpointLimits } from '../../../state/config/user-config.js';
import { UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { isAlive } from '../../platform/processes.js';
import { runningSessions } from '../../platform/running-sessions.js';
import { changesBetween, vanishedBetween } from './manifest.js';
import { NamedFiles } from './named-files.js';
import { ownChanges } from './own-changes.js';
import { patchOf } from './patch.js';
import { allChanges, type Change, type Checkpoint, type NamedFile, Records, type Snapshot } from './records.js';
import { Scanner } from './scanner.js';
import { Shadow } from './shadow.js';
import { applyUndo } from './undo.js';
import { planUndo, type UndoPlan } from './undo-plan.js';

export type ListedCheckpoint = Checkpoint & { undone: boolean };

/** A project's checkpoints as a person meets them, whether or not wogi is running. */
export class History {
  readonly shadow: Shadow;
  readonly records: Records;

  constructor(
    private readonly project: Project,
    private readonly limits: CheckpointLimits,
    onRemoved?: () => void,
  ) {
    this.shadow = new Shadow(project, onRemoved);
    this.records = new Records(this.shadow);
  }

  /** Newest first. A call that is still running has no changes yet. */
  async list(limit: number): Promise<ListedCheckpoint[]> {
    const listed: ListedCheckpoint[] = [];
    const undone = new Set<string>();
    const running = new Set(runningSessions(this.project).map(({ id }) => id));
    const later: Checkpoint[] = [];
    for (const id of this.records.ids()) {
      if (listed.length >= limit) break;
      const stored = this.records.get(id);
      if (!stored) continue;
      const isOrphan = !stored.changes && !running.has(stored.session) && !(stored.pid && isAlive(stored.pid));
      const record = isOrphan ? await this.closeOrphan(stored, later) : stored;
      if (record.undoes && !undone.has(id)) undone.add(record.undoes);
      if (isListed(record)) listed.push({ ...record, undone: undone.has(id) });
      later.push(record);
    }
    return listed;
  }

  /** With no id, the last tool call that changed files and has not been undone. */
  async find(id: string | undefined): Promise<ListedCheckpoint> {
    const matches = (record: ListedCheckpoint): boolean => (id === undefined ? isNextToUndo(record) : record.id === id);
    const found = (await this.list(50)).find(matches) ?? (await this.list(Number.POSITIVE_INFINITY)).find(matches);
    if (!found && id === undefined)
      throw new UserError('Nothing to undo: no tool call that changed files is on record for this project.', 1);
    if (!found) throw new UserError(`There is no checkpoint ${id}. "wogi checkpoints" lists them.`);
    if (!found.changes)
      throw new UserError(`The call of checkpoint ${found.id} is still running. Wait for it, or interrupt it.`, 1);
    return found;
  }

  plan(checkpoint: Checkpoint): Promise<UndoPlan> {
    return planUndo(this.shadow, checkpoint);
  }

  undo(plan: UndoPlan, session: string): ReturnType<typeof applyUndo> {
    return applyUndo(this.shadow, this.records, plan, session);
  }

  namedFiles(root: string): NamedFiles {
    return new NamedFiles(this.project, this.shadow, this.limits, root);
  }

  /** Saves the files that a call has named, as they are now. */
  async namedAfter({ root, namedBefore }: Checkpoint): Promise<NamedFile[] | undefined> {
    return namedBefore && this.namedFiles(root).saveAgain(namedBefore);
  }

  /** Records what a call changed, given the tree and the named files after it. */
  async close(
    record: Checkpoint,
    after: Snapshot | undefined,
    { named: namedAfter = [], isOwn = () => true }: { named?: NamedFile[]; isOwn?(change: Change): boolean } = {},
  ): Promise<Checkpoint> {
    const { root, before, namedBefore = [] } = record;
    const named = this.namedFiles(root).changesBetween(namedBefore, namedAfter).filter(isOwn);
    const inTree = before && after ? await changesBetween(this.shadow, before, after) : [];
    const vanished = before && after ? vanishedBetween(this.shadow, before, after) : [];

    const closed = {
      ...record,
      after,
      reach: undefined,
      namedBefore: undefined,
      ...ownChanges(record, { changes: inTree.filter(isOwn), named, vanished }),
    };
    if (allChanges(closed).length > 0) this.records.save(closed);
    else this.records.remove(record.id);
    return closed;
  }

  patch(checkpoint: Checkpoint): Promise<string> {
    return patchOf(this.shadow, checkpoint, this.originOf(checkpoint));
  }

  /** An undo has no snapshot. It rests on that of the call which it reverses. */
  private originOf({ before, undoes }: Checkpoint): Snapshot | undefined {
    const undone = undoes && this.records.get(undoes);
    return undone ? this.originOf(undone) : before;
  }

  /** wogi died during this call. The later checkpoints, or else the files as they are now, show what it did. */
  private async closeOrphan(record: Checkpoint, later: readonly Checkpoint[]): Promise<Checkpoint> {
    const noted = { ...record, call: `${record.call} (wogi ended during it; later edits may be included)` };
    const ofRoot = later.filter(({ root }) => root === record.root);
    // The earliest comes last, and so wins.
    const changedLater = new Map(ofRoot.flatMap(({ named = [] }) => named.map(({ path, before }) => [path, before])));
    const named = (await this.namedAfter(record))?.map((file) =>
      changedLater.has(file.path) ? { ...file, entry: changedLater.get(file.path) } : file,
    );

    const next = ofRoot.findLast(({ before }) => before);
    return this.close(noted, record.before && (next?.before ?? (await this.snapshotNow(record.root))), { named });
  }

  private async snapshotNow(root: string): Promise<Snapshot> {
    const scanner = new Scanner(this.shadow, root, {
      limits: this.limits,
      forced: [],
      barred: [this.project.stateHome],
    });
    try {
      return await scanner.snapshot();
    } finally {
      scanner.close();
    }
  }
}

/** A call is listed while it runs. A check is not, since it seldom changes anything. */
const isListed = (record: Checkpoint): boolean => (record.changes ? allChanges(record).length > 0 : !record.isMinor);

const isNextToUndo = ({ kind, undone, isMinor, changes }: ListedCheckpoint): boolean =>
  ['call', 'background'].includes(kind) && !undone && !isMinor && changes !== undefined;
