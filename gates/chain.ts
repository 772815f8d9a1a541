import type { GateMode } from '../state/config/gate-mode.js';
import { messageOf } from '../state/errors.js';
import type { Verdict } from '../state/session/events.js';
import { GATES } from './catalogue.js';
import { type Gate, modeInForce, type Objection } from './definition/gate.js';
import type { Facts } from './facts/facts.js';
import managerBoundary from './workflow/manager-boundary.js';

export interface Judgement {
  gate: string;
  mode: GateMode;
  /** Undefined for a pass. */
  verdict?: Verdict;
  ms: number;
}

/** Asks every gate about a call, which `target` names. */
export const runChain = (facts: Facts, target: string, gates: readonly Gate[] = GATES): Judgement[] =>
  gates
    .filter(({ check }) => check)
    .filter((gate) => facts.work || !gate.isForWorkflow || (facts.boundary && gate === managerBoundary))
    .map((gate) => {
      const mode = modeInForce(facts.settings, gate);
      const since = performance.now();
      const found = check(gate, facts);
      const objection = mode !== 'off' || found?.isFirm ? found : undefined;
      return {
        gate: gate.id,
        mode,
        verdict: objection && toVerdict(gate.id, mode, objection, target),
        ms: performance.now() - since,
      };
    });

export const toVerdict = (
  gate: string,
  mode: GateMode,
  { isFirm, ...objection }: Objection,
  target: string,
): Verdict => ({
  gate,
  target,
  ...objection,
  ...(mode === 'warn' && !isFirm && { decision: 'warn' }),
});

function check(gate: Gate, facts: Facts): Objection | undefined {
  try {
    return gate.check?.(facts);
  } catch (error) {
    const reason = `The gate failed and could not judge this call: ${messageOf(error)}`;
    return gate.failsClosed
      ? {
          decision: 'deny',
          reason,
          next: 'Try a simpler form of the call, or tell the person; they can allow it once.',
        }
      : { decision: 'warn', reason, next: 'The call runs unjudged by this gate.' };
  }
}
