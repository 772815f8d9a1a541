import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import * as z from 'zod';
import type { Project } from '../../../state/project/project.js';
import { slot } from '../../../state/store/slot.js';
import { dirtyPaths, isRepository } from '../../platform/git/repository.js';
import type { WorkChange } from '../../protocol/task-changes.js';

/** The contents are ids of blobs. A file with no `before` is one that a check has created. */
const output = z.object({ before: z.string().optional(), after: z.string().optional() });
export type CheckOutputs = Record<string, z.infer<typeof output>>;

const stored = slot('check-outputs', z.object({ files: z.record(z.string(), output) }));

/** The files that checks have written, such as reports, by path from the project's root. They are no task's work. */
export const readCheckOutputs = (project: Project): CheckOutputs => stored.read(project)?.files ?? {};

export const createdByChecks = (project: Project): string[] =>
  Object.entries(readCheckOutputs(project)).flatMap(([name, { before }]) => (before ? [] : name));

export function addCheckOutputs(project: Project, changes: readonly WorkChange[]): void {
  if (changes.length === 0) return;

  const files = new Map(Object.entries(readCheckOutputs(project)));
  for (const { name, before, after } of changes) {
    const known = files.get(name);
    const isUnbroken = known && (!known.before || known.after === before);
    files.set(name, { before: isUnbroken ? known.before : before, after });
  }
  stored.write(project, { files: Object.fromEntries(files) });
}

/**
 * Returns those of a call's changes that are its own work. A file that a check has created stays the check's, since a
 * test run by another command writes it again, until a call names it.
 */
export function takeFromChecks(project: Project, changes: readonly WorkChange[]): WorkChange[] {
  const files = new Map(Object.entries(readCheckOutputs(project)));
  if (!changes.some(({ name }) => files.has(name))) return [...changes];

  const work = changes.flatMap((change) => {
    const known = files.get(change.name);
    const wasCreated = known !== undefined && !known.before;
    if (wasCreated && !change.isNamed) return [];
    files.delete(change.name);
    if (!wasCreated) return change;
    return change.after ? { ...change, before: undefined } : [];
  });
  stored.write(project, { files: Object.fromEntries(files) });
  return work;
}

/** A file that is gone, or that git now has, is no longer a check's: it may have come with a pull while the check ran. */
export async function pruneCheckOutputs(project: Project): Promise<void> {
  if (Object.keys(readCheckOutputs(project)).length === 0) return;

  const dirty = isRepository(project) ? await dirtyPaths(project) : undefined;
  const kept = Object.entries(readCheckOutputs(project)).filter(([name, { before }]) => {
    const path = join(project.root, name);
    if (!dirty) return existsSync(path);
    const status = dirty.get(relative(project.workTree, path));
    return before ? status !== undefined : status === '??';
  });
  stored.write(project, { files: Object.fromEntries(kept) });
}
