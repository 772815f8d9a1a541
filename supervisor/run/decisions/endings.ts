import type { Ending, Obstacle, Skip, Summary } from '../../../state/autonomy/summary.js';

export const skipOf = (taskId: string, title: string, obstacle: Obstacle | undefined, now: number): Skip => ({
  taskId,
  title,
  ...(obstacle ?? { cause: 'unfinished', reason: 'The run ended first.' }),
  skippedAt: new Date(now).toISOString(),
  left: [],
});

/** How a run ends when there is nothing more that it can start. It rests on wogi's records, never on the model's word. */
export function endingOf(open: Skip[], { completed, blocks }: Summary): Ending {
  const spent = open.find(({ cause }) => cause === 'budget' || cause === 'no-progress');
  if (spent)
    return { endReason: spent.cause === 'budget' ? 'budget' : 'no-progress', detail: spent.reason, exitCode: 4 };
  const denied = open.find(({ cause }) => cause === 'permissions');
  // A call that was held outside any task leaves no task open, and is still the person's to make.
  const isCallHeld = blocks.some(({ gate, taskId }) => gate === 'irreversible' && !taskId);
  if (
    open.length > 0 ||
    isCallHeld ||
    completed.some(({ unverified, commitFault }) => unverified.length > 0 || commitFault)
  )
    return { endReason: 'needs-person', detail: denied?.reason ?? 'What is left needs you.', exitCode: 3 };
  return { endReason: 'queue-drained', detail: 'Nothing is left to do.', exitCode: 0 };
}
