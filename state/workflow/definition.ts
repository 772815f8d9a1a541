export const LEVELS = ['L0', 'L1', 'L2', 'L3'] as const;
export type Level = (typeof LEVELS)[number];

/** What a task may have to have before it enters a phase. */
export type Requirement = 'spec' | 'approval' | 'proof';

export interface Phase {
  id: string;
  /** `edits` change the project's files; `shell` is running anything that is not known to only read. */
  forbids: readonly ('edits' | 'shell')[];
  /** The levels that pass through it. */
  levels: readonly Level[];
  /** What it takes to leave it forwards. */
  needs: readonly Requirement[];
  /** Where a task goes when what it needs is refused. */
  back?: string;
  /** A project's own instructions for it, in `.claude/docs/phases/`. */
  file: string;
}

export type Workflow = readonly Phase[];

/** WogiFlow's phases. Without a task there is none: the session is idle, or routing a prompt. */
export const BUILT_IN: Workflow = [
  { id: 'exploring', forbids: ['edits'], levels: ['L0', 'L1', 'L2'], needs: ['spec'], file: '01-explore.md' },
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

export const pathFor = (workflow: Workflow, level: Level): Phase[] =>
  workflow.filter(({ levels }) => levels.includes(level));

/**
 * The furthest phase, up to the wanted one, that a task may be in, and what holds it there. So a task that is raised,
 * or whose approval is voided, falls back by itself.
 */
export function reach(
  path: readonly Phase[],
  wanted: string | undefined,
  has: (need: Requirement) => boolean,
): { phase: Phase; lacks: Requirement[] } {
  const last = Math.max(
    0,
    path.findIndex(({ id }) => id === wanted),
  );
  const phase = path.slice(0, last).find(({ needs }) => !needs.every(has)) ?? path[last];
  if (!phase) throw new Error('A workflow needs a phase for every level.');
  return { phase, lacks: phase.needs.filter((need) => !has(need)) };
}
