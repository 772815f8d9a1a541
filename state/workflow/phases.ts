import type { Level } from '../config/levels.js';
import { LEVELS } from '../config/levels.js';

/** What can be seen in the stored state. A task that loses one of these falls back to the phase that needs it. */
export const STORED_NEEDS = [
  'spec',
  'graph',
  'output',
  'decisions',
  'todos',
  'answer',
  'approval',
  'children',
] as const;

/** What it takes to leave a phase. Proof, checks and reviewers are run at each move that needs them, since any edit voids them. */
export type Need =
  (typeof STORED_NEEDS)[number] | 'proof' | 'plan-check' | `${'artifact' | 'check' | 'reviewer'}:${string}`;

export const isRunAtMove = (need: Need): boolean => /^(proof|plan-check|check:|reviewer:)/.test(need);
export const valueIn = (need: Need): string => need.slice(need.indexOf(':') + 1);

export interface Phase {
  id: string;
  /** `edits` change the project's files; `shell` is running anything that is not known to only read. */
  forbids: readonly ('edits' | 'shell' | 'plan-mode')[];
  /** The levels that pass through it. */
  levels: readonly Level[];
  needs: readonly Need[];
  /** Where a task goes when what it needs is refused, and after how many failures a person decides. */
  back?: string;
  cap?: number;
  instructions?: string;
  /** A project's own instructions for it, in `.claude/docs/phases/`. */
  file?: string;
  question?: { text: string; options: string[] };
  /** It is done again and again, until the person agrees to stop. */
  isLoop?: boolean;
  /** An automatic task leaves it out. */
  isAttended?: boolean;
  /** Once it is left, only a person can bring the task back to it. */
  locks?: boolean;
}

export type Workflow = readonly Phase[];

const EXPLORING = { id: 'exploring', forbids: ['edits'], file: '01-explore.md' } as const;

/** WogiFlow's phases. Without a task there is none: the session is idle, or routing a prompt. */
export const BUILT_IN: Workflow = [
  { ...EXPLORING, levels: ['L2'], needs: ['spec'] },
  { ...EXPLORING, levels: ['L0', 'L1'], needs: ['spec', 'reviewer:adversary'] },
  {
    id: 'spec_review',
    forbids: ['edits', 'shell'],
    levels: ['L0', 'L1'],
    needs: ['approval'],
    back: 'exploring',
    file: '02-spec.md',
  },
  { id: 'coding', forbids: [], levels: LEVELS, needs: [], file: '03-implement.md' },
  { id: 'validating', forbids: ['edits'], levels: LEVELS, needs: ['proof'], back: 'coding', file: '04-verify.md' },
  { id: 'completing', forbids: [], levels: LEVELS, needs: ['proof'], back: 'coding', file: '05-complete.md' },
];

/** Those of them that come before the first edit. */
export const PLANNING = ['exploring', 'spec_review'];

export const pathFor = (workflow: Workflow, level: Level, isAutomatic = false): Phase[] =>
  workflow.filter(({ levels, isAttended }) => levels.includes(level) && !(isAutomatic && isAttended));

/**
 * The furthest phase, up to the wanted one, that a task may be in, and what holds it there. So a task that is raised,
 * or whose approval is voided, falls back by itself.
 */
export function reach(
  path: readonly Phase[],
  wanted: string | undefined,
  has: (need: Need, phase: Phase) => boolean,
): { phase: Phase; lacks: Need[] } {
  const last = Math.max(
    0,
    path.findIndex(({ id }) => id === wanted),
  );
  const phase = path.slice(0, last).find((each) => !each.needs.every((need) => has(need, each))) ?? path[last];
  if (!phase) throw new Error('A workflow needs a phase for every level.');
  return { phase, lacks: phase.needs.filter((need) => !has(need, phase)) };
}
