import { toVerdict } from '../../../gates/chain.js';
import { type Objection, strictest } from '../../../gates/gate.js';
import { deferralIntent } from '../../../gates/prompts/deferral-intent.js';
import { judgePrompt, judgeStop, RULES_FILE } from '../../../gates/rules/damage-rules.js';
import { UserError } from '../../../state/errors.js';
import { UnreadableFile } from '../../../state/files/text.js';
import type { Finding } from '../../../state/review/findings.js';
import type { Scope } from '../../../state/review/grants.js';
import { readFindings } from '../../../state/review/record.js';
import type { Verdict } from '../../../state/session/events.js';
import { clip } from '../../../state/text/phrases.js';
import { withinTime } from '../../../state/text/time-limit.js';
import type { Session } from '../../platform/session.js';
import type { Grants } from '../../safety/grants.js';
import { briefingText, morningBriefing } from '../context/morning-briefing.js';
import { explain, hookAnswer } from './answers.js';
import type { Stop } from './payloads.js';
import type { HookParts } from './router.js';

/** Answers UserPromptSubmit. */
export async function onPrompt(session: Session, parts: HookParts, prompt: string): Promise<object> {
  const { decisions, workflow, handoff, autopilot } = parts;
  // The person's own words, if they sent the prompt.
  const typed = parts.typed.claim(prompt);
  const verdict = byRules(
    session,
    inTime(session, () => judgePrompt(session.settings.damageRules, prompt)),
    'the prompt',
  );
  // Claude has no way to ask about a prompt, so a rule that asks stops it.
  if (verdict && verdict.decision !== 'warn') return { decision: 'block', reason: verdict.reason };
  session.emit({ type: 'prompt', typed: typed !== undefined, text: clip(prompt, 2000) });
  if (session.settings.grantsFromPrompts && session.settings.gates.deferral !== 'off')
    applyDeferralIntent(session, decisions, prompt, typed);
  const context = [
    ...(verdict ? [explain(verdict)] : []),
    ...autopilot.onPrompt(typed),
    ...handoff.take(),
    ...(session.tolerate('learning', () => workflow?.lessons.onPrompt(typed)) ?? []),
    ...(workflow?.observer.onPrompt(typed) ?? []),
    ...(/^\/wogi-morning\b/.test(prompt) ? [briefingText(await morningBriefing(session, workflow?.driver))] : []),
  ];
  handoff.onPrompt(prompt);
  return hookAnswer('UserPromptSubmit', [...context, ...session.takeMessages()]);
}

export async function onStop(
  session: Session,
  { workflow, handoff, autopilot }: HookParts,
  payload: Stop,
): Promise<object> {
  const reply = payload.last_assistant_message ?? '';
  const objection = payload.stop_hook_active
    ? undefined
    : inTime(session, () => judgeStop(session.settings.damageRules, reply));
  const verdict = strictest([byRules(session, objection, 'the end of the turn'), workflow?.observer.onStop()]);
  if (verdict && verdict.decision !== 'warn') return { decision: 'block', reason: explain(verdict) };
  const background = payload.background_tasks?.length ?? 0;
  const missing = await autopilot.run?.atStop(background > 0);
  if (missing)
    return {
      decision: 'block',
      reason: [`wogi: ${missing}`, ...session.takeMessages(), ...(workflow?.driver.brief() ?? [])].join('\n\n'),
    };
  handoff.onReply(reply);
  session.tolerate('learning', () => workflow?.lessons.onReply(reply));
  session.emit({ type: 'turn-ended', cause: 'stop', background });
  return {};
}

/** A rule that takes too long is shown, and holds up neither a prompt nor the end of a turn. */
const inTime = (session: Session, judge: () => Objection | undefined): Objection | undefined =>
  session.settings.damageRules.rules.length > 0
    ? session.tolerate('damage-control', () => withinTime(RULES_FILE, judge))
    : undefined;

function byRules(session: Session, objection: Objection | undefined, target: string): Verdict | undefined {
  const mode = session.settings.gates['damage-control'] ?? 'on';
  const verdict = objection && mode !== 'off' ? toVerdict('damage-control', mode, objection, target) : undefined;
  if (verdict) session.emit({ type: 'verdict', verdict });
  return verdict;
}

function applyDeferralIntent(session: Session, decisions: Grants, prompt: string, typed: string | undefined): void {
  const findings = knownFindings(session);
  const intent = deferralIntent(typed ?? prompt, findings);
  if (!intent) return;
  if (typed === undefined) {
    if (intent.kind === 'grant')
      session.notice('warn', 'deferral', 'A prompt that was not typed here asks for a deferral. It grants nothing.');
    return;
  }
  try {
    decisions.decide(
      intent.kind === 'pin' ? { type: 'pin' } : { type: 'grant', scope: fixed(intent.scope, findings) },
      'prompt',
    );
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    session.notice('warn', 'deferral', error.message);
    session.tell(`That prompt granted no deferral. ${error.message}`);
  }
}

function knownFindings({ project, elsewhere }: Session): Finding[] {
  try {
    return readFindings(elsewhere ?? project);
  } catch (error) {
    // The gate names an unreadable review when it matters. Ids of the usual shape are understood without it.
    if (error instanceof UnreadableFile) return [];
    throw error;
  }
}

/** A grant by severity must not come to cover a finding because the agent has since lowered it. */
function fixed(scope: Scope, findings: Finding[]): Scope {
  const { severities, findings: named = [], except = [] } = scope;
  if (!severities) return scope;
  const others = findings.filter(({ id, severity = '' }) => !severities.includes(severity) && !named.includes(id));
  return { ...scope, except: [...except, ...others.map(({ id }) => id)] };
}
