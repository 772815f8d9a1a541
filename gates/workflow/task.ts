import { editsOf, grownFiles } from '../work/edits.js';
import { RAISE, workflowGate } from '../work/workflow-gate.js';

const L3_FILES = 5;

/** Nothing is edited without a task, and a task that skipped exploring stays small. */
export default workflowGate({ id: 'task', key: 'taskGating', judgesOutcome: true }, (facts, work) => {
  const edits = editsOf(facts);
  if (edits.length === 0) return undefined;
  if (!work.task)
    return {
      decision: 'deny',
      reason: 'Files are changed only within a task.',
      next: 'Call task_start; a small change is level "L3", and can begin at once.',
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
