import * as z from 'zod';
import type { Finding } from '../../state/review/findings.js';
import { decisionSchema, settlementSchema, triageChoiceSchema, waitingSchema } from './decisions.js';
import { statusSchema } from './status.js';

const text = z.string();
const command = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...shape });

/** All that a client can ask of a session. */
export const commandSchema = z.discriminatedUnion('type', [
  command('status', {}),
  command('decide', { decision: decisionSchema }),
  command('pause', {}),
  command('resume', {}),
  command('toggle-autonomy', {}),
  command('restart', {}),
  command('quit', {}),
  command('start-task', { id: text }),
  command('list-waiting', {}),
  command('settle', settlementSchema.shape),
  command('list-findings', { only: z.enum(['untriaged']).optional() }),
  command('triage', { choices: z.array(z.object({ id: text, issue: text.optional(), choice: triageChoiceSchema })) }),
  command('list-checkpoints', { limit: z.number() }),
  command('plan-undo', { id: text }),
  command('undo', { id: text }),
  /** Tells the session of an undo that another process has made. */
  command('undone', { files: z.array(text) }),
]);
export type Command = z.infer<typeof commandSchema>;

const finding: z.ZodType<Finding> = z.object({
  id: text,
  status: text,
  severity: text.optional(),
  file: text.optional(),
  line: text.optional(),
  issue: text.optional(),
  category: text.optional(),
  recommendation: text.optional(),
});

/** `changes` is missing while the call runs. */
const checkpoint = z.object({ id: text, at: z.number(), call: text, changes: text.optional(), isUndone: z.boolean() });

/** A reply that is a text says what was done, in words for the person. */
const replies = {
  status: statusSchema,
  decide: text,
  pause: text,
  resume: text,
  'toggle-autonomy': text,
  restart: text,
  quit: z.void(),
  'start-task': z.void(),
  'list-waiting': z.array(waitingSchema),
  settle: text,
  'list-findings': z.array(finding),
  triage: text,
  'list-checkpoints': z.array(checkpoint),
  'plan-undo': z.object({ lines: z.array(text), changesFiles: z.boolean() }),
  undo: text,
  undone: z.void(),
} satisfies Record<Command['type'], z.ZodType>;

export type CommandType = Command['type'];
export type CommandOf<Type extends CommandType> = Extract<Command, { type: Type }> & { type: Type };
export type Reply<Type extends CommandType> = { [Each in CommandType]: z.infer<(typeof replies)[Each]> }[Type];

export const replySchemas: { [Type in CommandType]: z.ZodType<Reply<Type>> } = replies;
