import { type GateId, type GateMode, modeOf } from '../state/config/gate-settings.js';
import { messageOf } from '../state/errors.js';
import type { Verdict } from '../state/session/events.js';
import type { Facts, Gate, Objection } from './gate.js';
import { damageControl } from './safety/damage-control.js';
import { deferral } from './safety/deferral.js';
import { gitSafety } from './safety/git-safety.js';
import { protectedState } from './safety/protected-state.js';
import { WORKFLOW_GATES } from './workflow/gates.js';
import { managerBoundary } from './workflow/manager-boundary.js';

export const GATES: readonly Gate[] = [
  deferral,
  protectedState,
  gitSafety,
  damageControl,
  managerBoundary,
  ...WORKFLOW_GATES,
];

export interface Judgement {
  gate: GateId;
  mode: GateMode;
  /** Undefined for a pass. */
  verdict?: Verdict;
  ms: number;
}

/** Asks every gate about a call, which `target` names. */
export const runChain = (facts: Facts, target: string, gates: readonly Gate[] = GATES): Judgement[] =>
  gates
    .filter((gate) => facts.work || !gate.isForWorkflow || (facts.boundary && gate === managerBoundary))
    .map((gate) => {
      const mode = modeOf(facts.settings.gates, gate.id);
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
  gate: GateId,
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
    return gate.check(facts);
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

export const isSafetyGate = (id: string): boolean => GATES.some((gate) => gate.id === id && !gate.isForWorkflow);
