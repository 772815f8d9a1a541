import { count } from '../../state/text/phrases.js';
import { optionalAmount } from '../definition/gate.js';
import { readsWanted } from '../work/reads.js';
import { workflowGate } from '../work/workflow-gate.js';

/** A spec follows real reads of the code. */
export default workflowGate(
  { id: 'research-evidence', key: 'researchEvidenceGate', options: { minEvidence: optionalAmount } },
  (facts, { task, reads }, { minEvidence }) => {
    if (!task || facts.call.tool !== 'mcp__wogi__spec_submit' || !task.phase.needs.includes('spec')) return undefined;

    // A count that the config sets is of the task's own reads. Otherwise one will do, even from before the task.
    const counted = minEvidence === undefined ? [...task.progress.reads, ...reads] : task.progress.reads;
    const missing = readsWanted(minEvidence ?? 1, facts) - counted.length;
    if (missing <= 0) return undefined;

    const wanted =
      minEvidence === undefined ? 'the code that it changes' : `${count(missing, 'more file')} of the project`;
    return {
      decision: 'deny',
      reason: 'A spec has to rest on the code.',
      next: `Read or search ${wanted}, then submit it again.`,
    };
  },
);
