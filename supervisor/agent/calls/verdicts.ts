import { isSafetyGate } from '../../../gates/catalogue.js';
import { strictest } from '../../../gates/definition/gate.js';
import type { Verdict } from '../../../state/session/events.js';
import type { Inbox } from '../../platform/inbox.js';
import { contextWithMessages, explain, hookAnswer } from '../wire/answers.js';

const UNATTENDED = 'This needs the word of the person, who is away. Do without it, or leave them a question.';

/** Until a prompt is routed, the other workflow gates would only repeat that. */
export function withoutRepeats(verdicts: Verdict[]): Verdict[] {
  const unrouted = verdicts.filter(({ gate, decision }) => gate === 'routing' && decision === 'deny');
  if (unrouted.length === 0) return verdicts;
  return [...verdicts.filter(({ gate }) => isSafetyGate(gate) || gate === 'manager-boundary'), ...unrouted];
}

/** For when nobody is there to answer. */
export function denyQuestions(verdicts: Verdict[]): void {
  for (const verdict of verdicts)
    if (verdict.decision === 'ask') Object.assign(verdict, { decision: 'deny', next: UNATTENDED });
}

/** If the person is asked about guarded files and the call then runs, they have agreed to those that it names. */
export const consentBy = (verdicts: Verdict[]): 'named' | undefined =>
  verdicts.some(({ gate, decision }) => gate === 'protected-state' && decision === 'ask') ? 'named' : undefined;

/** The answer to a PreToolUse hook. */
export async function answerWith(verdicts: Verdict[], inbox: Inbox, agent: string | undefined): Promise<object> {
  const decision = strictest(verdicts)?.decision;
  const said = (wanted: Verdict['decision']): string[] =>
    verdicts.filter((verdict) => verdict.decision === wanted).map(explain);

  const context = await contextWithMessages(inbox, said('warn'), agent);
  if (decision === undefined || decision === 'warn') return hookAnswer('PreToolUse', context);
  return hookAnswer('PreToolUse', context, {
    permissionDecision: decision,
    permissionDecisionReason: said(decision).join('\n'),
  });
}
