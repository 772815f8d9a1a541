import { UserError } from '../../../state/errors.js';
import { countPattern, FAILED_CHECK, FINDING, markPattern, type Pattern } from '../../../state/memory/patterns.js';
import type { Project } from '../../../state/project/project.js';
import type { RuleDraft } from '../../../state/rules/rule.js';
import { whyNoPattern } from '../../../state/rules/rules-file.js';
import { randomHex } from '../../../state/text/random.js';
import type { Config } from '../../platform/live-config.js';
import type { Tasks } from '../../protocol/task-changes.js';

export interface LearningDeps {
  project: Project;
  config: Config;
  tasks: Tasks;
}

/** Leaves a rule for the person to add or decline. One that says the same as an earlier proposal replaces it. */
export async function propose(tasks: Tasks, draft: RuleDraft, pattern?: string): Promise<string> {
  const why = draft.forbid === undefined ? undefined : whyNoPattern(draft.forbid);
  if (why) throw new UserError(`That is no pattern to forbid: ${why}`);
  const id = `p-${randomHex(3)}`;
  await tasks.apply({ type: 'propose-rule', proposal: { ...draft, id, pattern } });
  return id;
}

export const isUnsettled = ({ status }: Pattern): boolean => !/propos|promot|declin|done|reject|fixed/i.test(status);

/** Counts a correction, a failed check or a finding, and proposes a rule once it has come often enough. */
export async function learnFrom(deps: LearningDeps, words: string): Promise<void> {
  const pattern = await countPattern(deps.project, words);
  if (pattern.count >= deps.config.settings.promotionThreshold && isUnsettled(pattern))
    await proposeFrom(deps, pattern);
}

export async function proposeFrom({ project, tasks }: LearningDeps, { text, count }: Pattern): Promise<void> {
  const rule = text.startsWith(FAILED_CHECK)
    ? `Make sure that the ${text.slice(FAILED_CHECK.length)} check passes before you call task_done.`
    : text.replace(FINDING, 'Avoid this: ').replace(/^./, (first) => first.toUpperCase());
  await propose(
    tasks,
    {
      text: rule,
      globs: [],
      source: 'feedback-patterns.md',
      reason: `It has come up ${count === 1 ? 'once' : `${count} times`}.`,
    },
    text,
  );
  await markPattern(project, text, 'Proposed');
}
