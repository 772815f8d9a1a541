import { relative } from 'node:path';
import type { CheckpointLimits } from '../../../state/config/user-config.js';
import { UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { fromBytes, toBytes } from '../../platform/git/run.js';
import { runningSessions } from '../../platform/running-sessions.js';
import { changesBetween, isUnder, vanishedBetween } from './manifest.js';
import { type Change, type Checkpoint, changePath, notable, Records, type Snapshot } from './records.js';
import { Scanner } from './scanner.js';
import { Shadow } from './shadow.js';
import { applyUndo, planUndo, type UndoPlan } from './undo.js';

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
    let next: Checkpoint | undefined;
    for (const id of this.records.ids()) {
      if (listed.length >= limit) break;
      const stored = this.records.get(id);
      if (!stored) continue;
      const record = stored.changes || running.has(stored.session) ? stored : await this.closeOrphan(stored, next);
      if (record.undoes && !undone.has(id)) undone.add(record.undoes);
      if (record.changes?.length !== 0) listed.push({ ...record, undone: undone.has(id) });
      if (record.before) next = record;
    }
    return listed;
  }

  /** With no id, the last tool call that changed files and has not been undone. */
  async find(id: string | undefined): Promise<ListedCheckpoint> {
    const matches = (record: ListedCheckpoint): boolean =>
      id === undefined
        ? ['call', 'background'].includes(record.kind) && !record.undone && record.changes !== undefined
        : record.id === id;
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

  /** Records what a call changed, given the tree after it. */
  async close(
    record: Checkpoint,
    after: Snapshot,
    isOwn: (change: Change) => boolean = () => true,
  ): Promise<Checkpoint> {
    const reach = record.reach && new Set(record.reach.map((path) => toBytes(relative(record.root, path))));
    const isReached = ({ path, before }: Change): boolean =>
      !reach ||
      reach.has('') ||
      isUnder(path, reach) ||
      (!before && [...reach].some((target) => target.startsWith(`${path}/`)));
    const all = record.before ? await changesBetween(this.shadow, record.before, after) : [];
    const closed = {
      ...record,
      after,
      reach: undefined,
      vanished: record.before && vanishedBetween(this.shadow, record.before, after),
      changes: all.filter((change) => isReached(change) && isOwn(change)),
    };
    if (closed.changes.length > 0) this.records.save(closed);
    else this.records.remove(record.id);
    return closed;
  }

  /** The call's changes as a patch. Ignored files are named, and their contents left out. */
  async patch({ changes = [] }: Checkpoint): Promise<string> {
    const empty = this.shadow.writeBlob(Buffer.alloc(0));
    const sections: string[] = [];
    for (const change of notable(changes)) {
      const { before, after } = change;
      const modes =
        before && after && before.mode !== after.mode
          ? ` (mode ${before.mode.toString(8)} to ${after.mode.toString(8)})`
          : '';
      const diff = change.private
        ? ''
        : await this.shadow.git(['diff', '--no-color', before?.blob ?? empty, after?.blob ?? empty]);
      const hunks = change.private
        ? '(an ignored file; its contents are not shown)'
        : /^Binary files/m.test(diff)
          ? '(binary)'
          : diff.slice(Math.max(0, diff.indexOf('\n@@') + 1) || diff.length);
      sections.push(
        [
          `--- ${before ? changePath(change) : '/dev/null'}`,
          `+++ ${after ? changePath(change) : '/dev/null'}${modes}`,
          fromBytes(hunks),
        ]
          .filter(Boolean)
          .join('\n'),
      );
    }
    return sections.join('\n');
  }

  /** wogi died during this call. The next checkpoint, or else the tree as it is now, shows what it did. */
  private async closeOrphan(record: Checkpoint, next: Checkpoint | undefined): Promise<Checkpoint> {
    const noted = { ...record, call: `${record.call} (wogi ended during it; later edits may be included)` };
    if (next?.before && next.root === record.root) return this.close(noted, next.before);
    const scanner = new Scanner(this.shadow, record.root, {
      limits: this.limits,
      forced: [],
      barred: [this.project.stateHome],
    });
    try {
      return await this.close(noted, await scanner.snapshot());
    } finally {
      scanner.close();
    }
  }
}
