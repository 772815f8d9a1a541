import { UserError } from '../../../state/errors.js';
import { countPattern, FAILED_CHECK, FINDING, markPattern, type Pattern } from '../../../state/memory/patterns.js';
import type { Project } from '../../../state/project/project.js';
import type { RuleDraft } from '../../../state/rules/rule.js';
import { describeRule, readRules, twinOf, whyNoPattern, writeRule } from '../../../state/rules/rules-file.js';
import { type Ledger, updateLedger } from '../../../state/tasks/ledger.js';
import { clip } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import { isAlike } from '../../../state/text/words.js';
import type { Session } from '../../platform/session.js';
import type { Waiting } from '../../tasks/approvals/waiting.js';

type Setting = Pick<Session, 'project' | 'settings'>;

/** Leaves a rule for the person to add or decline. One that says the same as an earlier proposal replaces it. */
export function propose(project: Project, draft: RuleDraft, pattern?: string): string {
  const why = draft.forbid === undefined ? undefined : whyNoPattern(draft.forbid);
  if (why) throw new UserError(`That is no pattern to forbid: ${why}`);
  const id = `p-${randomHex(3)}`;
  updateLedger(project, (ledger) => {
    const earlier = ledger.proposals.find(({ text }) => isAlike(text, draft.text, 0.85));
    ledger.proposals = [
      ...ledger.proposals.filter((other) => other !== earlier),
      { ...draft, id, pattern: pattern ?? earlier?.pattern },
    ];
  });
  return id;
}

export const isUnsettled = ({ status }: Pattern): boolean => !/propos|promot|declin|done|reject|fixed/i.test(status);

/** Counts a correction, a failed check or a finding, and proposes a rule once it has come often enough. */
export function learnFrom({ project, settings }: Setting, words: string): void {
  const pattern = countPattern(project, words);
  if (pattern.count >= settings.promotionThreshold && isUnsettled(pattern)) proposeFrom(project, pattern);
}

export function proposeFrom(project: Project, { text, count }: Pattern): void {
  const rule = text.startsWith(FAILED_CHECK)
    ? `Make sure that the ${text.slice(FAILED_CHECK.length)} check passes before you call task_done.`
    : text.replace(FINDING, 'Avoid this: ').replace(/^./, (first) => first.toUpperCase());
  propose(
    project,
    {
      text: rule,
      globs: [],
      source: 'feedback-patterns.md',
      reason: `It has come up ${count === 1 ? 'once' : `${count} times`}.`,
    },
    text,
  );
  markPattern(project, text, 'Proposed');
}

export function waitingProposals(project: Project, { proposals }: Ledger): Waiting[] {
  return proposals.map(({ id, pattern, ...draft }) => {
    const twin = twinOf(readRules(project), draft);
    const settle = (status: 'Promoted' | 'Declined'): void => {
      updateLedger(project, (ledger) =>
        Object.assign(ledger, { proposals: ledger.proposals.filter((other) => other.id !== id) }),
      );
      if (pattern) markPattern(project, pattern, status);
    };
    return {
      id,
      kind: 'rule',
      title: `${twin ? 'Update a' : 'Add the'} rule: ${clip(draft.text, 100)}`,
      detail: [describeRule(draft), draft.reason, twin && `It would replace ${twin.id}: ${describeRule(twin)}`]
        .filter(Boolean)
        .join('\n\n'),
      approve() {
        const rule = writeRule(project, draft, twin);
        settle('Promoted');
        return `${twin ? 'Updated' : 'Added'} the rule ${rule.id}.`;
      },
      reject() {
        settle('Declined');
        return 'The rule is declined.';
      },
    };
  });
}
