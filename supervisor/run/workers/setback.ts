import type { Ending, Obstacle } from '../../../state/autonomy/summary.js';
import type { Report } from '../../protocol/worker.js';

/** Why a task has not landed. Without an obstacle, its stored state says why. */
export interface Setback {
  obstacle?: Obstacle;
  ending?: Ending;
}

export function setbackOf({ skip, ending }: Extract<Report, { type: 'ended' }>): Setback {
  if (skip?.cause === 'question' || skip?.cause === 'approval') return { ending };
  if (skip && ['budget', 'no-progress', 'permissions'].includes(skip.cause))
    return { ending, obstacle: { cause: skip.cause, reason: skip.reason } };
  return { ending, obstacle: { cause: 'blocked', reason: ending.detail } };
}
