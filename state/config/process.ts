import * as z from 'zod';

export const processSchema = z
  .preprocess((value) => (typeof value === 'string' ? value.trim().toLowerCase() : value), z.enum(['light', 'strict']))
  .default('strict')
  .describe('"light": wogi opens and checks tasks by itself. "strict": the agent is held to each step');

export type Process = z.infer<typeof processSchema>;
