import { looseList, looseText } from '../../state/files/lenient.js';
import { amount } from '../definition/gate.js';
import { editsOf, grownFiles } from '../work/edits.js';
import { isFix, RAISE, workflowGate } from '../work/workflow-gate.js';

/** A fix that spreads over several files has a cause that deserves a look first. */
export default workflowGate(
  {
    id: 'bugfix-scope',
    key: 'bugfixScope',
    usualMode: 'warn',
    isCeremony: true,
    judgesOutcome: true,
    options: { fileThreshold: amount(3), excludePatterns: looseList(looseText) },
  },
  (facts, { task }, { fileThreshold, excludePatterns }) => {
    const files = task?.level === 'L3' && isFix(task) ? grownFiles(task, editsOf(facts), excludePatterns) : undefined;
    if (!task || !files || files.length < fileThreshold) return undefined;
    return { decision: 'deny', reason: `${task.id} is an L3 fix, and would touch ${files.length} files.`, next: RAISE };
  },
);
