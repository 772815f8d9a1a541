import { relative, resolve } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { fromBytes, toBytes } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import { shownAs } from './named-files.js';
import { type Change, Records } from './records.js';
import { Shadow } from './shadow.js';

/** A worker's checkpoints go with its worktree. What it changed outside that stays, so those move to the project first. */
export async function adoptOutsideChanges(project: Project, worker: Project): Promise<void> {
  const [from, to] = [new Shadow(worker), new Shadow(project)];
  const [theirs, ours] = [new Records(from), new Records(to)];
  const root = project.workTree;

  await mapInSlices(theirs.ids().reverse(), async (id) => {
    const record = theirs.get(id);
    const outside = record?.named?.filter((change) => change.shownAs !== undefined) ?? [];
    if (!record || outside.length === 0) return;

    const blobs = outside.flatMap(({ before, after }) => [before?.blob ?? [], after?.blob ?? []].flat());
    for (const blob of blobs) if (from.hasObject(blob)) await to.writeLargeBlob(from.readBlob(blob));

    const rebase = (path: string): string => toBytes(relative(root, resolve(record.root, fromBytes(path))));
    const named = outside.map((change): Change => {
      const path = rebase(change.path);
      return { ...change, path, shownAs: shownAs(project, root, path) };
    });
    const { at, session, call, vanished } = record;
    const label = `by a worker: ${call}`;
    ours.add({ at, session, kind: 'call', call: label, root, changes: [], named, vanished: vanished?.map(rebase) });
    theirs.remove(id);
  });
}
