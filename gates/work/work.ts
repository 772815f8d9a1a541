import { relative } from 'node:path';
import picomatch from 'picomatch';
import type * as z from 'zod';
import { isWithin } from '../../state/files/paths.js';
import { conflictLine } from '../../state/files/text.js';
import type { Rule } from '../../state/memory/rules.js';
import type { Level, Phase } from '../../state/workflow/definition.js';
import type { Progress } from '../../state/workflow/ledger.js';
import { isTest } from '../../state/workflow/maps.js';
import { isDisposable } from '../coverage.js';
import { ofKind } from '../effects/effect.js';
import { type Definition, defineGate, type Facts, type Gate, type Objection, type OptionsOf } from '../gate.js';

export interface TaskFacts {
  id: string;
  type: string;
  level: Level;
  phase: Phase;
  files: string[];
  boundaries: string[];
  progress: Progress;
}

/** Where the workflow stands, for its gates. What is costly to find out is a function. */
export interface Work {
  task: TaskFacts | undefined;
  isRouted: boolean;
  hasInstructions: boolean;
  /** Git is in the middle of a merge, a rebase or the like. */
  isMerging(): boolean;
  hasLogEntry(): boolean;
  /** The check commands that have not passed on the code as it is. */
  unproved(): string[];
  /** The project's files, from its root. */
  files(): string[];
  rules(): Rule[];
  /** Known components, each as its name and where it was found. */
  components(): [name: string, where: string][];
}

export interface Edit {
  /** From the project's root. */
  path: string;
  kind: 'add' | 'change' | 'delete';
}

/** A gate that judges only in workflow mode. */
export const workflowGate = <Shape extends z.ZodRawShape>(
  gate: Definition<Shape>,
  check: (facts: Facts, work: Work, options: OptionsOf<Shape>) => Objection | undefined,
): Gate<OptionsOf<Shape>> =>
  defineGate({ ...gate, isForWorkflow: true }, (facts, options) => facts.work && check(facts, facts.work, options));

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
      (effect.kind === 'delete' ? !isThere || effect.partial : effect.how === 'attributes' && isThere !== 'file')
    )
      return [];
    return conflictLine(disk.text(effect.path) ?? '')
      ? []
      : [{ path, kind: effect.kind === 'delete' ? 'delete' : isThere ? 'change' : 'add' }];
  });
  return edits.length > 0 && facts.work?.isMerging() ? [] : edits;
}

/** A folder stands for all that is in it. */
export const matchesAny = (path: string, patterns: readonly string[]): boolean =>
  patterns
    .filter(Boolean)
    .some(
      (pattern) =>
        isWithin(path, pattern.replace(/\/+$/, '')) ||
        picomatch.isMatch(path, pattern, { dot: true, basename: !pattern.includes('/') }),
    );

/** The files, tests aside, that the task will have touched. Undefined unless the call adds to them. */
export function grownFiles(
  { progress }: TaskFacts,
  edits: Edit[],
  excluded: readonly string[] = [],
): string[] | undefined {
  const counts = (path: string): boolean =>
    !isTest(path) && !/(^|\/)([\w-]+[.-]lock(\.\w+)?|go\.sum)$/.test(path) && !matchesAny(path, excluded);
  const before = Object.keys(progress.changed).filter(counts);
  const all = [...new Set([...before, ...edits.map(({ path }) => path).filter(counts)])];
  return all.length > before.length ? all : undefined;
}

export const isFix = ({ type }: TaskFacts): boolean => /^(bugfix|fix|hotfix|quick-fix)$/.test(type);

export const pathsOf = (edits: readonly Edit[]): string[] => [...new Set(edits.map(({ path }) => path))];

export const RAISE = 'Raise it: call task_start with its id and level "L2".';
