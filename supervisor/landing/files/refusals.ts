import { list } from '../../../state/text/phrases.js';
import { printable } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { HookRefusal } from '../../platform/git/run.js';

/** `isOvertaken`: nothing has failed, but other work has landed first, and the agent has to run its commands again. */
export type Refused = { kind: 'refused'; reason: string; isOvertaken?: boolean };

/** How often a task is checked, if its files keep changing under the checks. */
export const MOST_CHECK_ROUNDS = 3;

export const describeUnstableFiles = (files: readonly string[]): string =>
  `${list(files, 20)} changed again each time the checks ran, so no version of it has been checked. If a check writes it, restore or remove it, and have git ignore it.`;

export const refusedByHook = (error: HookRefusal): Refused => ({
  kind: 'refused',
  reason: `The commit was refused by a git hook:\n${maskSecrets(printable(error.message))}`,
});
