import * as z from 'zod';
import { skipSchema } from '../../state/autonomy/summary.js';
import { verdictsSchema } from '../../state/review/verdicts.js';
import { completionSchema } from '../../state/tasks/completion.js';
import { progressSchema, proposalSchema } from '../../state/tasks/ledger.js';
import { questionSchema } from '../../state/tasks/questions.js';
import { LISTS } from '../../state/tasks/task.js';
import type { TaskState } from '../../state/tasks/task-state.js';

const text = z.string();
const fields = z.record(text, z.unknown());
const change = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...shape });

/** Checked against the whole, and kept as it is: parsing would fill in the defaults of the fields that are left out. */
const partOf = <T extends z.ZodObject>(schema: T) =>
  z.custom<Partial<z.infer<T>>>((value) => schema.safeParse(value).success);

/** A change that is a task's work. `name` is from the project's root; the contents are ids of blobs. */
const workChange = z.object({
  name: text,
  path: text,
  before: text.optional(),
  after: text.optional(),
  /** Whether the call named the file, as an edit does and a script does not. */
  isNamed: z.boolean().optional(),
});
export type WorkChange = z.infer<typeof workChange>;

/** A change to the queue, the ledger or the questions. Only `tasks/` carries one out. */
export const taskChangeSchema = z.discriminatedUnion('type', [
  /** Does nothing if a task has the id that is among the fields. */
  change('add', { fields }),
  change('edit', { id: text, list: z.enum(LISTS).optional(), fields }),
  /** Records the completion in the queue, the log, the maps and the review. Idempotent. */
  change('complete', { completion: completionSchema, unwired: z.array(text).optional() }),
  /** Returns a task that could not be landed to a phase in which it can be edited. */
  change('send-back', { id: text, refusal: text }),
  /** Drops a completed task's progress. */
  change('forget', { id: text, conversation: z.object({ id: text, transcript: text }).optional() }),
  change('skip', { id: text, entry: skipSchema.optional() }),
  change('progress', {
    id: text,
    set: partOf(progressSchema).optional(),
    unset: z.array(progressSchema.keyof()).optional(),
  }),
  change('append', {
    id: text,
    to: z.enum(['reads', 'excused', 'ticked', 'passedAtStart', 'sentBack', 'staged', 'uncounted', 'movedByGit']),
    values: z.array(text),
  }),
  change('note', { id: text, kind: text, text }),
  /** `voidsApprovalOf` names the phase whose approval was of the files as they were. */
  change('count-changes', {
    id: text,
    checkpoint: text,
    changes: z.array(workChange),
    voidsApprovalOf: text.optional(),
  }),
  change('verdicts', { id: text, verdicts: partOf(verdictsSchema) }),
  change('check-result', { command: text, passed: z.boolean(), code: text }),
  /** Does nothing if a question has its id. */
  change('ask', { question: questionSchema }),
  change('propose-rule', { proposal: proposalSchema }),
  change('stamp-findings', { stamps: z.record(text, text) }),
  change('consent', { commands: z.array(text), leavesSandbox: z.boolean().optional() }),
]);
export type TaskChange = z.infer<typeof taskChangeSchema>;

export interface Tasks {
  get(id: string): TaskState;
  apply(change: TaskChange): Promise<void>;
}
