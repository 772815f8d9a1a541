import { isWithin } from '../../state/files/paths.js';
import { ofKind } from '../effects/effect.js';
import { workflowGate } from '../work/workflow-gate.js';

/** A commit during a task has that task's entry in the request log. */
export default workflowGate({ id: 'commit-log', key: 'commitLogGate' }, ({ effects, project }, work) => {
  const commits = ofKind(effects, 'git').some(
    ({ action, cwd = project.root }) => action === 'commit' && isWithin(cwd, project.workTree),
  );
  if (!work.task || !commits || work.isMerging() || work.hasLogEntry()) return undefined;
  return {
    decision: 'deny',
    reason: `The request log has no entry for ${work.task.id}.`,
    next: 'Call task_done if the work is finished, or note with kind "log" and what you have done so far. Either writes the entry.',
  };
});
