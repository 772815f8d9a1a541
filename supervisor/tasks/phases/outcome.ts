import type { Completion, Tolerated } from '../../../state/tasks/completion.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { clip, list } from '../../../state/text/phrases.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import type { Verification } from './verification.js';
import { report } from './verification.js';

/** The record of a task whose checks hold nothing up. */
export function completionOf(
  { task, progress }: TaskState,
  { summary, howToTry }: { summary: string; howToTry?: string },
  { checks, flags, tolerated, code }: Verification & { tolerated: Tolerated[]; code: string },
): Completion {
  const unverified = [...new Set([...checks.flatMap((check) => check.unverified ?? []), ...progress.forfeited])];
  const facts = checks.find((check) => check.facts)?.facts;
  const files = Object.keys(progress.changed);
  const isUnverified = unverified.length > 0;

  return {
    taskId: task.id,
    title: task.title,
    summary,
    outcome: isUnverified ? 'unverified' : facts?.shownBy.length ? 'proved' : 'checked',
    proof: {
      code,
      checks: checks.map(({ name, state, detail }) => ({ name, state, detail })),
      ...facts,
      ...(tolerated.length > 0 && { tolerated }),
    },
    unverified,
    howToTry: isUnverified ? (howToTry ?? waysToLook(files)) : undefined,
    flags,
    files,
    left: [],
  };
}

const waysToLook = (files: string[]): string =>
  `The agent gave no steps. ${files.length > 0 ? `Read the change in ${list(files, 5)}, and try` : 'Try'} what you asked for.`;

/** What the agent is told. */
export const describeCompletion = (
  { taskId, outcome, commit, unverified, flags }: Completion,
  checks: CheckResult[],
): string =>
  [
    outcome === 'unverified' ? `${taskId} is implemented, unverified.` : `${taskId} is done. Outcome: ${outcome}.`,
    report(checks),
    commit && `wogi has committed it as ${commit.slice(0, 8)}.`,
    unverified.length > 0 &&
      `Do not call it done. Tell the person how to try it, and why it waits for their word:\n${unverified.map((text) => `- ${clip(text, 200)}`).join('\n')}`,
    flags.length > 0 && `Tell the person that this task ${list(flags, 20)}.`,
  ]
    .filter(Boolean)
    .join('\n');
