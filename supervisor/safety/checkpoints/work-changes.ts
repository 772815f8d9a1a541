import { join, relative } from 'node:path';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { fromBytes } from '../../platform/git/run.js';
import type { WorkChange } from '../../protocol/task-changes.js';
import type { Checkpoint } from './records.js';

/** Of a checkpoint's changes, those that can be a task's work: not wogi's state, no subagent's copy, and nothing that git ignores. */
export const workChanges = (
  project: Project,
  { root, changes = [] }: Pick<Checkpoint, 'root' | 'changes'>,
): WorkChange[] =>
  changes.flatMap((change) => {
    if (change.isBesideTask) return [];

    const path = join(root, fromBytes(change.path));
    const name = relative(project.root, path);
    const [before, after] = [change.before?.blob, change.after?.blob];
    // In a monorepo, a package's task also changes the lock file above it.
    const isOwnTree = isWithin(path, project.root) || root === project.workTree;
    const isWork =
      isOwnTree &&
      !isWithin(name, '.workflow') &&
      !/(^|\/)\.claude\/worktrees\//.test(name) &&
      !change.private &&
      (before ?? after ?? change.after?.type === 'file');
    return isWork ? [{ name, path, before, after }] : [];
  });
