import type { Gate } from '../gate.js';
import { editsOf, grownFiles, isFix, RAISE, workflowGate } from '../work/work.js';

/** A fix that spreads over several files has a cause that deserves a look first. */
export const bugfixScope: Gate = workflowGate({ id: 'bugfix-scope' }, (facts, { task }) => {
  const { fileThreshold, excludePatterns } = facts.settings.options.bugfixScope;
  const files = task?.level === 'L3' && isFix(task) ? grownFiles(task, editsOf(facts), excludePatterns) : undefined;
  if (!task || !files || files.length < fileThreshold) return undefined;
  return { decision: 'deny', reason: `${task.id} is an L3 fix, and would touch ${files.length} files.`, next: RAISE };
});
