import * as z from 'zod';

export const draftSchema = z.object({
  text: z.string(),
  /** A regular expression that no added line may match. */
  forbid: z.string().optional(),
  /** The files that it is for; all, if there are none. */
  globs: z.array(z.string()).default([]),
  reason: z.string().optional(),
  exceptions: z.string().optional(),
  source: z.string().optional(),
});
export type RuleDraft = z.infer<typeof draftSchema>;

export interface Rule extends RuleDraft {
  id: string;
  title: string;
  date?: string;
  /** The globs among its exceptions. */
  exempt: string[];
  /** What its section says besides, such as an example. */
  detail?: string;
  /** Where it starts and ends in the file. */
  place: [number, number];
}
