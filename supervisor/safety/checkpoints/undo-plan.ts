import { fromBytes } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import { allChanges, type Change, type Checkpoint, changePath, type Entry, isSameEntry, isUnsaved } from './records.js';
import type { Shadow } from './shadow.js';
import { type Names, WorkTree } from './work-tree.js';

export interface UndoPlan {
  checkpoint: Checkpoint;
  /** Each leads from the file as it is to the file as it was. */
  steps: Change[];
  left: { change: Change; why: string }[];
  /** Folders that the call renamed only by case, each with its old name. They are renamed back, with all that they hold. */
  respelt: Map<string, string>;
}

export const reversed = (change: Change): Change => ({ ...change, before: change.after, after: change.before });

/** Works out what undoing a call would do. Only a file that is still as the call left it is touched. */
export async function planUndo(shadow: Shadow, checkpoint: Checkpoint): Promise<UndoPlan> {
  const plan = await planWith(new Planner(shadow, checkpoint), checkpoint);

  // Half of a move must not be undone: where a file cannot get its old name back, it keeps the new one.
  const stranded = new Map(
    plan.left.flatMap(({ change }) => (change.before?.blob ? [[change.before.blob, change]] : [])),
  );
  const losesOne = plan.steps.some(({ before }) => before?.blob && stranded.has(before.blob));
  return losesOne ? planWith(new Planner(shadow, checkpoint, stranded), checkpoint) : plan;
}

async function planWith(planner: Planner, checkpoint: Checkpoint): Promise<UndoPlan> {
  const changes = allChanges(checkpoint).toReversed();
  // Removals come first, as they may make room, and children before their folder, which can only go once they all have.
  const inOrder = [...changes.filter(({ before }) => !before), ...changes.filter(({ before }) => before)];
  const decisions = new Map(await mapInSlices(inOrder, (change) => [change, planner.decide(change)] as const));

  const plan: UndoPlan = { checkpoint, steps: [], left: [], respelt: planner.respelt };
  for (const change of changes.toReversed()) {
    const decision = decisions.get(change);
    if (decision && 'why' in decision) plan.left.push({ change, why: decision.why });
    else if (decision) plan.steps.push(decision);
  }
  return plan;
}

class Planner {
  readonly respelt = new Map<string, string>();
  private readonly tree: WorkTree;
  private readonly names: Names;
  private readonly removed = new Set<string>();

  constructor(
    private readonly shadow: Shadow,
    private readonly checkpoint: Checkpoint,
    /** The changes that are known to be left, by the contents that they would have brought back. */
    private readonly stranded: ReadonlyMap<string, Change> = new Map(),
  ) {
    this.tree = new WorkTree(checkpoint.root);
    this.names = this.tree.names();

    const folders = allChanges(checkpoint).filter(({ before, after }) => (before ?? after)?.type === 'folder');
    const added = new Set(folders.filter(({ before }) => !before).map(({ path }) => path));
    for (const { path } of folders.filter(({ after }) => !after)) {
      const now = this.names.onDisk(path);
      if (added.has(now) && this.tree.stat(now)?.isDirectory()) this.respelt.set(now, path);
    }
  }

  /** The step that reverses a change, or why it is left. Undefined if the file is already as it was. */
  decide(change: Change): Change | { why: string } | undefined {
    const { path, before, after } = change;
    if (isUnsaved(change)) return { why: 'it was not saved: too large, or unreadable' };
    if (after?.unsaved && this.tree.stat(path))
      return { why: 'it cannot be saved as it is now; move it away, and undo again' };

    const now = this.names.isExact(path) ? this.tree.inspect(path) : undefined;
    if (isSameEntry(now, before)) return undefined;

    const savedAfter = after?.unsaved ? undefined : after;
    const why = isSameEntry(now, savedAfter) ? this.obstacle(change, now) : 'edited since';
    if (why) return { why };

    if (!before) this.removed.add(path);
    return reversed({ ...change, after: savedAfter });
  }

  private obstacle({ path, before }: Change, now: Entry | undefined): string | undefined {
    if (this.respelt.has(path)) return undefined;

    const [vanished] = this.checkpoint.vanished ?? [];
    if (!before && vanished) return `may be all that is left of ${this.show(vanished)}, which was not saved`;

    const source = now?.blob && this.stranded.get(now.blob);
    if (source) return `holds what was in ${changePath(source)}, which is left`;

    const mustGo = now?.type === 'folder' && before?.type !== 'folder';
    if (mustGo && this.tree.children(path).some((child) => !this.removed.has(child))) return 'holds other files now';

    // On a disk that ignores case, bringing it back would overwrite its twin.
    const twin = this.names.onDisk(path);
    if (twin !== path && this.tree.stat(twin) && !this.removed.has(twin)) return `${fromBytes(twin)} is in its place`;

    return before?.blob && !this.shadow.hasObject(before.blob) ? 'its old contents are no longer stored' : undefined;
  }

  private show(path: string): string {
    return changePath(this.checkpoint.named?.find((change) => change.path === path) ?? { path });
  }
}
