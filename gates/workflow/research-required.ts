import { count } from '../../state/text/phrases.js';
import type { Facts, Objection } from '../gate.js';
import { readsWanted } from '../work/reads.js';

/** A question about the project is answered from its code. This gate judges the end of a turn, not a call. */
export function researchRequired(
  reads: number,
  attempts: number,
  facts: Pick<Facts, 'settings' | 'project' | 'disk'>,
): Objection | undefined {
  const { requiredEvidence, maxAttempts } = facts.settings.options.researchRequiredGate;
  const missing = readsWanted(requiredEvidence, facts) - reads;
  if (missing <= 0) return undefined;
  const reason = `This question about the project was answered ${reads > 0 ? `after only ${count(reads, 'read')}` : 'without reading it'}.`;
  if (attempts >= maxAttempts) return { decision: 'warn', reason, next: 'The answer may be a guess.' };
  return {
    decision: 'deny',
    reason,
    next: `Read or search ${count(missing, 'more file')}, then answer again, citing what you found.`,
  };
}
