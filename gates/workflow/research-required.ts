import { count, list } from '../../state/text/phrases.js';
import { amount, defineGate, type Objection, optionalAmount } from '../definition/gate.js';
import type { Settings } from '../facts/settings.js';
import { type Place, readsWanted } from '../work/reads.js';

/** A question about the project is answered from its code. This gate judges the end of a turn, not a call. */
const gate = defineGate({
  id: 'research-required',
  key: 'researchRequiredGate',
  isForWorkflow: true,
  options: { requiredEvidence: optionalAmount, maxAttempts: amount(3) },
});
export default gate;

/** What an answer lacks, in words that complete a sentence. */
export interface Lack {
  how: string;
  order: string;
}

/** With no files, the question names none, and nothing at all has been read. */
export function lackOf(files: readonly string[], symbols: readonly string[] = []): Lack {
  const named = list([...new Set(files)]);
  // A symbol's file is only a guess.
  const search = symbols.length > 0 ? ` or search for ${list(symbols)}` : '';
  return {
    how: `without reading ${named || 'it'}`,
    order: `Read ${named || 'the code that the question is about'}${search}`,
  };
}

/** For a config that sets `requiredEvidence`. */
export function lackByCount(reads: number, required: number, place: Place): Lack | undefined {
  const missing = readsWanted(required, place) - reads;
  if (missing <= 0) return undefined;
  return {
    how: reads > 0 ? `after only ${count(reads, 'read')}` : 'without reading it',
    order: `Read or search ${count(missing, 'more file')}`,
  };
}

export function judgeAnswer({ how, order }: Lack, attempts: number, settings: Settings): Objection {
  const reason = `This question about the project was answered ${how}.`;
  if (attempts >= gate.optionsIn(settings).maxAttempts)
    return { decision: 'warn', reason, next: 'The answer may be a guess.' };
  return {
    decision: 'deny',
    reason,
    next: `${order}, then answer again, citing what you found. The person can skip this by starting a question with "quick:".`,
  };
}
