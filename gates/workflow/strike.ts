import type { Gate } from '../gate.js';
import { editsOf, workflowGate } from '../work/work.js';

/** Repeated failure calls for thought, then a plan, then a person, before the next edit. */
export const strike: Gate = workflowGate({ id: 'strike' }, (facts, { task }) => {
  if (!task || editsOf(facts).length === 0) return undefined;
  const { strikes, remedies } = task.progress;
  const { blockThreshold, escalateThreshold, hardBlockThreshold } = facts.settings.options.strikeEscalation;
  const next =
    strikes >= hardBlockThreshold
      ? 'Stop, and tell the person what you tried. They can let you go on.'
      : strikes >= escalateThreshold
        ? !remedies.includes('spec') && 'Work out the cause, and record a new plan with spec_submit.'
        : strikes >= blockThreshold &&
          !remedies.includes('hypothesis') &&
          'Record what you think the cause is: note, with kind "hypothesis".';
  return next ? { decision: 'deny', reason: `Verification has failed ${strikes} times in a row.`, next } : undefined;
});
