import type { Overrun } from './next-step.js';

/** How long a turn has to end by itself once its time is up. */
const GRACE_MS = 5000;

/** A turn that is under way. */
export interface Turn {
  overrun: Overrun | undefined;
  /** How long ago a budget of time ran out. */
  overtimeMs: number;
  /** No call is running, and restarts are allowed. */
  mayRestart: boolean;
  /** The task calls for another model than the one that runs. */
  needsOtherModel: boolean;
  isContextFull: boolean;
}

/** Why claude is to be restarted in mid-turn, if it is. */
export function restartDue(turn: Turn): 'budget' | 'model' | 'context' | undefined {
  if (turn.overrun) return turn.overtimeMs > GRACE_MS ? 'budget' : undefined;
  if (!turn.mayRestart) return undefined;
  if (turn.needsOtherModel) return 'model';
  return turn.isContextFull ? 'context' : undefined;
}
