import type { Ending, Obstacle } from '../../../state/autonomy/summary.js';
import { list } from '../../../state/text/phrases.js';

const MOST_STOPS = 3;
const MOST_STALLED_TASKS = 3;

/** Counts stops in a row with no progress. Progress is a mark, a state of the work, that has not been seen before. */
export interface Stalls {
  marks: readonly string[];
  stops: number;
  /** How many tasks in a row have been given up for that. */
  tasks: number;
}

export function afterStop(stalls: Stalls, mark: string, deniedTools: readonly string[]): Stalls {
  if (!stalls.marks.includes(mark)) return { ...stalls, marks: [...stalls.marks, mark], stops: 0 };

  const stopped = { ...stalls, stops: stalls.stops + 1 };
  return whyStalled(stopped, deniedTools)?.cause === 'no-progress' ? { ...stopped, tasks: stalls.tasks + 1 } : stopped;
}

/** Why the work is to be given up, if it is. `deniedTools` are those that claude's permissions have refused. */
export function whyStalled({ stops }: Stalls, deniedTools: readonly string[]): Obstacle | undefined {
  if (stops > 0 && deniedTools.length > 0) return denialOf(deniedTools);
  if (stops < MOST_STOPS) return undefined;
  return { cause: 'no-progress', reason: `The agent stopped ${stops} times in a row with no progress.` };
}

export const stalledEnding = ({ tasks }: Stalls): Ending | undefined =>
  tasks < MOST_STALLED_TASKS
    ? undefined
    : { endReason: 'no-progress', detail: `${tasks} tasks in a row made no progress.`, exitCode: 4 };

export const denialOf = (tools: readonly string[]): Obstacle => ({
  cause: 'permissions',
  reason: `claude's own permissions deny ${list(tools)}. Allow that with --allowedTools ${tools.join(',')}, or with --permission-mode.`,
});
