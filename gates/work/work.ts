import type * as z from 'zod';
import type { Rule } from '../../state/memory/rules.js';
import type { Progress } from '../../state/tasks/ledger.js';
import type { Level, Phase } from '../../state/workflow/phases.js';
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

/** A gate that judges only in workflow mode. */
export const workflowGate = <Shape extends z.ZodRawShape>(
  gate: Definition<Shape>,
  check: (facts: Facts, work: Work, options: OptionsOf<Shape>) => Objection | undefined,
): Gate<OptionsOf<Shape>> =>
  defineGate({ ...gate, isForWorkflow: true }, (facts, options) => facts.work && check(facts, facts.work, options));

export const isFix = ({ type }: TaskFacts): boolean => /^(bugfix|fix|hotfix|quick-fix)$/.test(type);

export const RAISE = 'Raise it: call task_start with its id and level "L2".';
