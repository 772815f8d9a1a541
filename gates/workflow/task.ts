import { L3_FILES } from '../../state/config/levels.js';
import { isEased } from '../definition/gate.js';
import { editsOf, grownFiles } from '../work/edits.js';
import { RAISE, workflowGate } from '../work/workflow-gate.js';

const traits = { id: 'task', key: 'taskGating', isCeremony: true, judgesOutcome: true };

/** Nothing is edited without a task, and a task that skipped exploring stays small. */
export default workflowGate(traits, (facts, work) => {
  const edits = editsOf(facts);
  if (edits.length === 0) return undefined;
  if (!work.task)
    return {
      decision: 'deny',
      // There no edit opens a task, so nothing would check this one or commit it.
      isFirm: work.isLedByRun && isEased(facts.settings, traits),
      reason: 'Files are changed only within a task.',
      next: work.isLedByRun
        ? 'Queue the change with task_add.'
        : 'Call task_start; a small change is level "L3", and can begin at once.',
    };
  const files = work.task.level === 'L3' ? (grownFiles(work.task, edits) ?? []) : [];
  return files.length > L3_FILES
    ? {
        decision: 'deny',
        reason: `${work.task.id} is an L3 task, and this takes it past ${L3_FILES} files.`,
        next: RAISE,
      }
    : undefined;
});
