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
  /** Other files that had uncommitted changes, which the commit leaves out. */
  uncommitted: z.array(text).optional(),
});
export type Completion = z.infer<typeof completionSchema>;

/** A task's files at one moment, as a commit that is on no branch. `paths` are the files in which it differs from `base`. */
export const contentsSchema = z.object({
  base: text.optional(),
  commit: text,
  paths: z.array(text),
  /** Files that checks have written, which it leaves out. */
  outputs: z.array(text).optional(),
});
export type Contents = z.infer<typeof contentsSchema>;
