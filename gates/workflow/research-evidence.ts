import { count } from '../../state/text/phrases.js';
import type { Gate } from '../gate.js';
import { readsWanted } from '../work/reads.js';
import { workflowGate } from '../work/work.js';

/** A spec follows real reads of the code. */
export const researchEvidence: Gate = workflowGate({ id: 'research-evidence' }, (facts, { task }) => {
  if (!task || facts.call.tool !== 'mcp__wogi__spec_submit' || !task.phase.needs.includes('spec')) return undefined;
  const missing =
    readsWanted(facts.settings.options.researchEvidenceGate.minEvidence, facts) - task.progress.reads.length;
  if (missing <= 0) return undefined;
  return {
    decision: 'deny',
    reason: 'A spec has to rest on the code.',
    next: `Read or search ${count(missing, 'more file')} of the project, then submit it again.`,
  };
});
