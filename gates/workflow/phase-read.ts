import { editsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

/** The agent edits only once the phase's instructions have reached its present context. */
export default workflowGate(
  { id: 'phase-read', key: 'phaseReadGate', isCeremony: true },
  (facts, { task, hasInstructions }) =>
    task && !hasInstructions && editsOf(facts).length > 0
      ? {
          decision: 'deny',
          reason: `The instructions for ${task.phase.id} have not reached this context.`,
          next: "Call wogi's status tool, which returns them, and try again.",
        }
      : undefined,
);
