import { toVerdict } from '../../../gates/chain.js';
import { type Objection, strictest } from '../../../gates/definition/gate.js';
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
import { briefingText, morningBriefing } from '../context/morning-briefing.js';
import { contextWithMessages, explain, hookAnswer, shownToPerson } from '../wire/answers.js';
import type { Stop } from '../wire/payloads.js';
import type { PromptHookDeps } from './deps.js';

/** Answers UserPromptSubmit. */
export async function onPrompt(deps: PromptHookDeps, prompt: string): Promise<object> {
  const { bus, config, inbox, workflow, handoff, run } = deps;
  // The person's own words, if they sent the prompt.
  const typed = deps.typed.match(prompt);
  const verdict = byRules(
    deps,
    inTime(deps, () => judgePrompt(config.settings.damageRules, prompt)),
    'the prompt',
  );
  // Claude has no way to ask about a prompt, so a rule that asks stops it.
  if (verdict && verdict.decision !== 'warn') return { decision: 'block', reason: verdict.reason };
  bus.emit({ type: 'prompt', typed: typed !== undefined, text: clip(prompt, 2000) });
  if (config.settings.grantsFromPrompts && config.settings.gates.deferral !== 'off')
    applyDeferralIntent(deps, prompt, typed);
  const settled = typed === undefined ? undefined : await settleByYes(deps, typed);
  const context = [
    ...(verdict ? [explain(verdict)] : []),
    ...(await run.onPrompt(typed)),
    ...(await handoff.take()),
    ...((await bus.tolerateAsync('learning', () => workflow?.lessons.onPrompt(typed))) ?? []),
    ...((await workflow?.prompts.onPrompt(typed, prompt)) ?? []),
    ...(/^\/wogi-morning\b/.test(prompt) ? [briefingText(await morningBriefing(deps, workflow?.current))] : []),
  ];
  handoff.onPrompt(prompt);
  // A verdict that came after the end of its turn is shown now.
  const lines = [workflow?.turnEnd.verdict.take(), settled].filter(Boolean);
  return {
    ...hookAnswer('UserPromptSubmit', await contextWithMessages(inbox, context)),
    ...shownToPerson(lines.join('\n')),
  };
}

export async function onStop(deps: PromptHookDeps, payload: Stop): Promise<object> {
  const { bus, config, inbox, workflow, handoff, run } = deps;
  const reply = payload.last_assistant_message ?? '';
  const objection = payload.stop_hook_active
    ? undefined
    : inTime(deps, () => judgeStop(config.settings.damageRules, reply));
  const verdict = strictest([byRules(deps, objection, 'the end of the turn'), workflow?.prompts.onStop()]);
  if (verdict && verdict.decision !== 'warn') return { decision: 'block', reason: explain(verdict) };
  const background = payload.background_tasks?.length ?? 0;
  const forRun = await run.onStop(background > 0);
  const missing = forRun ? `wogi: ${forRun}` : workflow?.isOn() && (await workflow.turnEnd.onStop(reply));
  if (missing)
    return {
      decision: 'block',
      reason: [missing, ...(await inbox.takeAll()), ...(workflow?.instructions.take() ?? [])].join('\n\n'),
    };
  handoff.onReply(reply);
  if (workflow?.isOn()) bus.tolerate('approval', () => workflow.typedApproval.noteReply(reply));
  await bus.tolerateAsync('learning', () => workflow?.lessons.onReply(reply));
  const line = workflow?.turnEnd.verdict.take();
  bus.emit({ type: 'turn-ended', cause: 'stop', background });
  return shownToPerson(line);
}

/** Returns the line for the conversation. */
async function settleByYes({ bus, launch, workflow }: PromptHookDeps, typed: string): Promise<string | undefined> {
  if (!workflow?.isOn()) return undefined;

  const message = await bus.tolerateAsync('approval', () => workflow.typedApproval.onPrompt(typed));
  if (message) bus.notice('info', 'approval', message);
  return message && launch.kind === 'interactive' ? `wogi: ${message}` : undefined;
}

/** A rule that takes too long is shown, and holds up neither a prompt nor the end of a turn. */
const inTime = ({ bus, config }: PromptHookDeps, judge: () => Objection | undefined): Objection | undefined =>
  config.settings.damageRules.rules.length > 0
    ? bus.tolerate('damage-control', () => withinTime(RULES_FILE, judge))
    : undefined;

function byRules(
  { bus, config }: PromptHookDeps,
  objection: Objection | undefined,
  target: string,
): Verdict | undefined {
  const mode = config.settings.gates['damage-control'] ?? 'on';
  const verdict = objection && mode !== 'off' ? toVerdict('damage-control', mode, objection, target) : undefined;
  if (verdict) bus.emit({ type: 'verdict', verdict });
  return verdict;
}

function applyDeferralIntent(deps: PromptHookDeps, prompt: string, typed: string | undefined): void {
  const { bus, inbox, grants } = deps;
  const findings = knownFindings(deps);
  const intent = deferralIntent(typed ?? prompt, findings);
  if (!intent) return;
  if (typed === undefined) {
    if (intent.kind === 'grant')
      bus.notice('warn', 'deferral', 'A prompt that was not typed here asks for a deferral. It grants nothing.');
    return;
  }
  try {
    grants.decide(
      intent.kind === 'pin' ? { type: 'pin' } : { type: 'grant', scope: withCurrentSeverities(intent.scope, findings) },
      'prompt',
    );
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    bus.notice('warn', 'deferral', error.message);
    inbox.tell(`That prompt granted no deferral. ${error.message}`);
  }
}

function knownFindings({ project, claude }: PromptHookDeps): Finding[] {
  try {
    return readFindings(claude.elsewhere ?? project);
  } catch (error) {
    // The gate names an unreadable review when it matters. Ids of the usual shape are understood without it.
    if (error instanceof UnreadableFile) return [];
    throw error;
  }
}

/** A grant by severity must not come to cover a finding because the agent has since lowered it. */
function withCurrentSeverities(scope: Scope, findings: Finding[]): Scope {
  const { severities, findings: named = [], except = [] } = scope;
  if (!severities) return scope;
  const others = findings.filter(({ id, severity = '' }) => !severities.includes(severity) && !named.includes(id));
  return { ...scope, except: [...except, ...others.map(({ id }) => id)] };
}
