import type { Level } from '../config/levels.js';
import { shortHash } from '../text/hash.js';
import type { Need, Phase, Workflow } from '../workflow/phases.js';
import type { Ledger, Progress, Step } from './ledger.js';
import type { Spec } from './spec.js';
import type { Task } from './task.js';

/** All that is stored about one task, and the phase that follows from it. */
export interface TaskState {
  id: string;
  type: string;
  level: Level;
  task: Task;
  spec: Spec;
  ledger: Ledger;
  progress: Progress;
  workflow: Workflow;
  /** The phases that a task of its level goes through, and the one that it is in. */
  path: Phase[];
  phase: Phase;
  /** What it needs to leave that phase, and does not have. */
  lacks: Need[];
  files: string[];
  boundaries: string[];
  /** The hashes of what an approval in its phase would be of. */
  approvalOf(phase: Phase): NonNullable<Step['approved']>;
}

/** A hash of what a task asks for. Prose in its spec counts only where a person has to approve the spec. */
export function termsOf({ spec, path }: TaskState): string {
  const isApproved = path.some(({ needs }) => needs.includes('approval'));
  return shortHash(JSON.stringify([spec.criteria, spec.files, spec.boundaries, isApproved && spec.hash]));
}
