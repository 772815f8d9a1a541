import { editsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

/** Each phase allows only its own effects. */
export default workflowGate({ id: 'phase', key: 'phaseGate', judgesOutcome: true }, (facts, { task }) => {
  if (!task) return undefined;
  const { id, forbids, needs, back } = task.phase;
  if (forbids.includes('plan-mode') && facts.call.tool === 'EnterPlanMode')
    return {
      decision: 'deny',
      reason: `The workflow of ${task.id} plans in phases of its own.`,
      next: "Follow this phase's instructions, without plan mode.",
    };
  const runs = !facts.call.tool.startsWith('mcp__') && facts.effects.some(({ kind }) => kind === 'unknown');
  const broken = forbids.find((rule) => (rule === 'edits' ? editsOf(facts).length > 0 : rule === 'shell' && runs));
  if (!broken) return undefined;
  const next =
    needs.includes('approval') || needs.includes('answer')
      ? 'Wait for the person to approve or answer: end your turn.'
      : needs.includes('spec')
        ? 'Record the spec with spec_submit first.'
        : back
          ? `Go back with phase_set "${back}".`
          : "Finish this phase first; wogi's status tool says what it needs.";
  return {
    decision: 'deny',
    reason: `${task.id} is in ${id}, which allows no ${broken === 'edits' ? 'edits' : 'commands but those that only read'}.`,
    next,
  };
});
