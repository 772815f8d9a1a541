import type { Verdict } from '../../../state/session/events.js';
import type { Inbox } from '../../platform/inbox.js';

export const explain = ({ gate, reason, next }: Pick<Verdict, 'gate' | 'reason' | 'next'>): string =>
  `wogi's ${gate} gate: ${reason} ${next}`;

/** Claude puts a longer context in a file, which the model may never open. */
export const MAX_CONTEXT = 10_000;

/** A hook's context. The inbox is the main agent's, so a subagent gets only what concerns its own call. */
export const contextWithMessages = async (
  inbox: Inbox,
  context: readonly string[],
  subagent?: string,
): Promise<string> => (subagent ? context.join('\n\n').slice(0, MAX_CONTEXT) : inbox.takeWithin(MAX_CONTEXT, context));

/** With nothing to say it is `{}`, which leaves claude's own permission prompts in force. */
export function hookAnswer(hookEventName: string, additionalContext: string, fields: object = {}): object {
  const output = { ...fields, ...(additionalContext && { additionalContext }) };
  return Object.keys(output).length === 0 ? {} : { hookSpecificOutput: { hookEventName, ...output } };
}

/** Claude shows this in the conversation, and does not send it to the model. */
export const shownToPerson = (line: string | undefined): object => (line ? { systemMessage: line } : {});
