import type { Completion } from '../../../state/tasks/completion.js';
import { list } from '../../../state/text/phrases.js';
import type { HookRefusal } from '../git/run-commit.js';
import { commitMessage } from './commit-message.js';

/** `isOvertaken`: nothing has failed, but other work has landed first, and the agent has to run its commands again. */
export type Refused = { kind: 'refused'; reason: string; isOvertaken?: boolean };

/** How often a task is checked, if its files keep changing under the checks. */
export const MOST_CHECK_ROUNDS = 3;

export const describeUnstableFiles = (files: readonly string[]): string =>
  `${list(files, 20)} changed again each time the checks ran, so no version of it has been checked. If a check writes it, restore or remove it, and have git ignore it.`;

export function refusedByHook(error: HookRefusal, completion: Completion): Refused {
  const [subject] = commitMessage(completion).split('\n');
  const advice = `If it objects to the message, which began "${subject}", call task_done again with a commitMessage.`;
  return { kind: 'refused', reason: `The commit was refused by a git hook:\n${error.message}\n${advice}` };
}

export const droppedByHook = (files: readonly string[]): Refused => ({
  kind: 'refused',
  reason: `A git hook takes ${list(files, 20)} out of the commit, so wogi has taken the commit back.`,
});
