import type { Level } from '../../state/config/levels.js';
import type { Rule } from '../../state/rules/rule.js';
import type { Progress } from '../../state/tasks/ledger.js';
import type { Phase } from '../../state/workflow/phases.js';

export interface Edit {
  /** From the project's root. */
  path: string;
  kind: 'add' | 'change' | 'delete';
}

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
  /** Claude is in plan mode. */
  isPlanning: boolean;
  /** A run starts the tasks here, and the agent does not. */
  isLedByRun: boolean;
  hasInstructions: boolean;
  /** What the agent has read in its present context, in this task or before it. */
  reads: readonly string[];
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
