import { count } from '../../state/text/phrases.js';
import { amount } from '../definition/gate.js';
import { readsWanted } from '../work/reads.js';
import { workflowGate } from '../work/workflow-gate.js';

/** A spec follows real reads of the code. */
export default workflowGate(
  { id: 'research-evidence', key: 'researchEvidenceGate', options: { minEvidence: amount(2) } },
  (facts, { task }, { minEvidence }) => {
    if (!task || facts.call.tool !== 'mcp__wogi__spec_submit' || !task.phase.needs.includes('spec')) return undefined;
    const missing = readsWanted(minEvidence, facts) - task.progress.reads.length;
    if (missing <= 0) return undefined;
    return {
      decision: 'deny',
      reason: 'A spec has to rest on the code.',
      next: `Read or search ${count(missing, 'more file')} of the project, then submit it again.`,
    };
  },
);
