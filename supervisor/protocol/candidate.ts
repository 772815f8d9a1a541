import * as z from 'zod';
import { completionSchema, contentsSchema } from '../../state/tasks/completion.js';

/** A task whose checks have passed, ready to be landed. */
export const candidateSchema = z.object({
  completion: completionSchema,
  /** Its files as the checks saw them. Missing where nothing is to be committed. */
  contents: contentsSchema.optional(),
  /** The commands that passed. They are run again if it is merged with other work. */
  commands: z.array(z.string()),
  /** A hash of what the task asked for when the checks ran. */
  terms: z.string().optional(),
  /** New files that nothing imports, each with the agent's reason. */
  unwired: z.array(z.string()).optional(),
});
export type Candidate = z.infer<typeof candidateSchema>;
