import { isWithin } from '../../state/files/paths.js';
import { ofKind } from '../effects/effect.js';
import type { Facts } from '../facts/facts.js';
import { workflowGate } from '../work/workflow-gate.js';

/** Whether the call makes a commit that the request log has no entry for. */
export function needsLogEntry({ effects, project, work }: Facts): boolean {
  const commits = ofKind(effects, 'git').some(
    ({ action, cwd = project.root }) => action === 'commit' && isWithin(cwd, project.workTree),
  );
  return commits && work !== undefined && !work.isMerging() && !work.hasLogEntry();
}

/** A commit during a task has that task's entry in the request log. */
export default workflowGate({ id: 'commit-log', key: 'commitLogGate', isCeremony: true }, (facts, { task }) => {
  if (!task || !needsLogEntry(facts)) return undefined;
  return {
    decision: 'deny',
    reason: `The request log has no entry for ${task.id}.`,
    next: 'Call task_done if the work is finished, or note with kind "log" and what you have done so far. Either writes the entry.',
  };
});
