import { relative } from 'node:path';
import { L3_FILES } from '../../state/config/levels.js';
import { matchesAny } from '../../state/files/globs.js';
import { isWithin } from '../../state/files/paths.js';
import { conflictLine } from '../../state/files/text.js';
import { isLockFile, isTest } from '../../state/project/source-files.js';
import type { Progress } from '../../state/tasks/ledger.js';
import { ofKind } from '../effects/effect.js';
import { worktreeRecords } from '../effects/worktrees.js';
import { isDisposable } from '../facts/coverage.js';
import type { Facts } from '../facts/facts.js';
import type { Edit, TaskFacts } from '../facts/work.js';

/** The call's changes that are a task's work: not outside the project, in `.workflow/`, in ignored folders, or resolving a conflict. */
export function editsOf(facts: Facts): Edit[] {
  const { project, disk, coverage, observed } = facts;
  if (observed) return observed;
  const isLeftOut = (path: string): boolean =>
    coverage.root === undefined
      ? isDisposable(path, facts)
      : coverage.gaps.some((gap) => gap.why !== 'unsaved' && isWithin(path, gap.path));
  const edits = ofKind(facts.effects, 'write', 'delete').flatMap((effect): Edit[] => {
    const [path, isThere] = [relative(project.root, effect.path), disk.kind(effect.path)];
    const isWork = isWithin(effect.path, project.root) && !isWithin(path, '.workflow') && !isLeftOut(effect.path);
    if (
      !isWork ||
      (effect.kind === 'delete'
        ? !isThere || effect.partial || worktreeRecords(effect.path, disk)
        : effect.how === 'attributes' && isThere !== 'file')
    )
      return [];
    return conflictLine(disk.text(effect.path) ?? '')
      ? []
      : [{ path, kind: effect.kind === 'delete' ? 'delete' : isThere ? 'change' : 'add' }];
  });
  return edits.length > 0 && facts.work?.isMerging() ? [] : edits;
}

const addsToSize = (path: string): boolean => !isTest(path) && !isLockFile(path);

/** Whether a task has changed more files than a small one does. */
export const isLarge = ({ changed }: Progress): boolean => Object.keys(changed).filter(addsToSize).length > L3_FILES;

/** The files, tests aside, that the task will have touched. Undefined unless the call adds to them. */
export function grownFiles(
  { progress }: TaskFacts,
  edits: Edit[],
  excluded: readonly string[] = [],
): string[] | undefined {
  const counts = (path: string): boolean => addsToSize(path) && !matchesAny(path, excluded);
  const before = Object.keys(progress.changed).filter(counts);
  const all = [...new Set([...before, ...edits.map(({ path }) => path).filter(counts)])];
  return all.length > before.length ? all : undefined;
}

export const pathsOf = (edits: readonly Edit[]): string[] => [...new Set(edits.map(({ path }) => path))];
