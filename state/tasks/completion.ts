import * as z from 'zod';

const text = z.string();

/** Files that a task changed and that wogi has not committed or set aside, each with the reason. */
export const leftFiles = z.array(z.object({ path: text, why: text })).default([]);

export const completionSchema = z.object({
  taskId: text,
  title: text,
  summary: text,
  /** `code` is the hash of the code that the checks passed on. */
  proof: z.object({ code: text, checks: z.array(z.object({ name: text, state: text, detail: text.optional() })) }),
  unverified: z.array(text),
  flags: z.array(text),
  files: z.array(text),
  commit: text.optional(),
  commitFault: text.optional(),
  left: leftFiles,
});
export type Completion = z.infer<typeof completionSchema>;
