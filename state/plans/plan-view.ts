import * as z from 'zod';

/** A plan of wogi's, or of another framework's, with its tasks in the order of their tree. */
export const planView = z.object({
  id: z.string(),
  title: z.string(),
  framework: z.string().optional(),
  phase: z.string().optional(),
  /** What wogi has worked out, and not read. */
  inferred: z.array(z.enum(['phase', 'status'])).optional(),
  tasks: z.array(
    z.object({
      id: z.string(),
      title: z.string(),
      status: z.enum(['completed', 'unverified', 'in progress', 'ready', 'waiting', 'blocked', 'failed', 'skipped']),
      depth: z.number(),
      isLeaf: z.boolean(),
    }),
  ),
});
export type PlanView = z.infer<typeof planView>;
