import { amount } from '../definition/gate.js';
import { editsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

/** Repeated failure calls for thought, then a plan, then a person, before the next edit. */
export default workflowGate(
  {
    id: 'strike',
    key: 'strikeEscalation',
    judgesOutcome: true,
    options: { blockThreshold: amount(2), escalateThreshold: amount(3), hardBlockThreshold: amount(4) },
  },
  (facts, { task }, { blockThreshold, escalateThreshold, hardBlockThreshold }) => {
    if (!task || editsOf(facts).length === 0) return undefined;
    const { strikes, remedies } = task.progress;
    const next =
      strikes >= hardBlockThreshold
        ? 'Stop, and tell the person what you tried. They can let you go on.'
        : strikes >= escalateThreshold
          ? !remedies.includes('spec') && 'Work out the cause, and record a new plan with spec_submit.'
          : strikes >= blockThreshold &&
            !remedies.includes('hypothesis') &&
            'Record what you think the cause is: note, with kind "hypothesis".';
    return next ? { decision: 'deny', reason: `Verification has failed ${strikes} times in a row.`, next } : undefined;
  },
);
