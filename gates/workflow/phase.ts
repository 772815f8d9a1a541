import type { Gate } from '../gate.js';
import { editsOf, workflowGate } from './work.js';

/** Each phase allows only its own effects. */
export const phase: Gate = workflowGate({ id: 'phase' }, (facts, { task }) => {
  if (!task) return undefined;
  const { id, forbids, needs } = task.phase;
  const runs = !facts.call.tool.startsWith('mcp__') && facts.effects.some(({ kind }) => kind === 'unknown');
  const broken = forbids.find((rule) => (rule === 'edits' ? editsOf(facts).length > 0 : runs));
  if (!broken) return undefined;
  const next = needs.includes('approval')
    ? 'Wait for the person to approve the spec: end your turn.'
    : needs.includes('spec')
      ? 'Record the spec with spec_submit first.'
      : 'Go back with phase_set "coding".';
  return {
    decision: 'deny',
    reason: `${task.id} is in ${id}, which allows no ${broken === 'edits' ? 'edits' : 'commands but those that only read'}.`,
    next,
  };
});
