import type { Ending } from '../../../state/autonomy/summary.js';
import type { Budget } from '../../../state/config/autonomy-config.js';
import type { RunState } from './run-state.js';
import { stalledEnding } from './stalls.js';

/** A budget that is spent. */
export interface Overrun {
  scope: 'run' | 'task';
  kind: keyof Budget;
  reason: string;
}

/** The facts outside a run that its next step depends on. */
export interface Situation {
  /** The time of day, and the clock's elapsed time. */
  now: number;
  elapsed: number;
  /** Claude is at its prompt with the gates on, and no restart or prompt is on its way. */
  isClaudeFree: boolean;
  ignoresPrompts: boolean;
  /** Its task is being committed. That goes on even if the claude that asked for it has ended. */
  isLanding: boolean;
  calls: number;
  subagents: number;
  backgroundJobs: number;
  /** How long a run waits for commands in the background. */
  backgroundMs: number;
  overrun: Overrun | undefined;
  /** Workers have tasks, or will take some once a rate limit has passed. */
  hasBusyWorkers: boolean;
}

/** Where the work of the run's own claude stands. */
export interface WorkView {
  /** What the current work lacks, in words for the agent. Undefined once it is over, or has to wait. */
  missing: string | undefined;
  /** Work that is over, or has to wait, has yet to be put away. */
  hasWorkToLeave: boolean;
  /** The id of what can start next. */
  next: string | undefined;
}

export type Step =
  | { type: 'wait' | 'leave' | 'await-workers' }
  | { type: 'continue'; missing: string }
  | { type: 'start'; id: string }
  /** Without an ending, what is left in the queue decides it. */
  | { type: 'end'; ending?: Ending };

/** What a run does next. */
export function nextStep(run: RunState, situation: Situation, work: WorkView): Step {
  const { overrun } = situation;
  if (!mayAct(run, situation)) return { type: 'wait' };

  if (situation.ignoresPrompts)
    return { type: 'end', ending: { endReason: 'fatal-error', detail: 'claude does not take prompts.', exitCode: 1 } };
  if (overrun?.scope === 'run')
    return { type: 'end', ending: { endReason: 'budget', detail: overrun.reason, exitCode: 4 } };
  const stalled = stalledEnding(run.stalls);
  if (stalled) return { type: 'end', ending: stalled };

  // Claude wakes the agent when background work ends. Had the next task begun by then, it would be the one to go on.
  if (!overrun && awaitsBackground(run, situation)) return { type: 'wait' };

  if (work.missing) return { type: 'continue', missing: work.missing };
  if (work.hasWorkToLeave) return { type: 'leave' };
  if (work.next) return { type: 'start', id: work.next };
  return situation.hasBusyWorkers ? { type: 'await-workers' } : { type: 'end' };
}

/** While this is false the next step is to wait, so the queue need not be read. A spent budget waits for nothing. */
export function mayAct({ mode, wait }: RunState, { isClaudeFree, isLanding, overrun, calls, now }: Situation): boolean {
  if (mode !== 'running' || !isClaudeFree || isLanding) return false;
  return overrun !== undefined || (calls === 0 && now >= (wait?.until ?? 0));
}

/** A command such as a server never ends, so the wait for commands has a limit. */
const awaitsBackground = (
  { turnEndedAt }: RunState,
  { subagents, backgroundJobs, backgroundMs, elapsed }: Situation,
): boolean => subagents > 0 || (backgroundJobs > 0 && elapsed - turnEndedAt < backgroundMs);

/** Why the agent's next call may not run. While the person drives, the budgets do not bind them. */
export function whyHalted({ mode }: RunState, overrun: Overrun | undefined): string | undefined {
  if (mode === 'paused') return 'The person has paused the work.';
  return mode === 'running' ? overrun?.reason : undefined;
}
