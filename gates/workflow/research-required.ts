import { count } from '../../state/text/phrases.js';
import { amount, defineGate, type Objection } from '../definition/gate.js';
import type { Facts } from '../facts/facts.js';
import { readsWanted } from '../work/reads.js';

/** A question about the project is answered from its code. This gate judges the end of a turn, not a call. */
const gate = defineGate({
  id: 'research-required',
  key: 'researchRequiredGate',
  isForWorkflow: true,
  options: { requiredEvidence: amount(2), maxAttempts: amount(3) },
});
export default gate;

export function judgeAnswer(
  reads: number,
  attempts: number,
  facts: Pick<Facts, 'settings' | 'project' | 'disk'>,
): Objection | undefined {
  const { requiredEvidence, maxAttempts } = gate.optionsIn(facts.settings);
  const missing = readsWanted(requiredEvidence, facts) - reads;
  if (missing <= 0) return undefined;
  const reason = `This question about the project was answered ${reads > 0 ? `after only ${count(reads, 'read')}` : 'without reading it'}.`;
  if (attempts >= maxAttempts) return { decision: 'warn', reason, next: 'The answer may be a guess.' };
  return {
    decision: 'deny',
    reason,
    next: `Read or search ${count(missing, 'more file')}, then answer again, citing what you found. The person can skip this by starting a question with "quick:".`,
  };
}
