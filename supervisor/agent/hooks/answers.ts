import type { Verdict } from '../../../state/session/events.js';

export const explain = ({ gate, reason, next }: Pick<Verdict, 'gate' | 'reason' | 'next'>): string =>
  `wogi's ${gate} gate: ${reason} ${next}`;

/** Claude puts a longer context in a file, which the model may never open. */
const MAX_CONTEXT = 10_000;

/** With nothing to say it is `{}`, which leaves claude's own permission prompts in force. */
export function hookAnswer(hookEventName: string, context: readonly string[], fields: object = {}): object {
  const additionalContext = context.join('\n\n').slice(0, MAX_CONTEXT);
  const output = { ...fields, ...(additionalContext && { additionalContext }) };
  return Object.keys(output).length === 0 ? {} : { hookSpecificOutput: { hookEventName, ...output } };
}
