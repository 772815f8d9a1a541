import * as z from 'zod';

const text = z.string();

/** Files that a task changed and that wogi has not committed or set aside, each with the reason. */
export const leftFiles = z.array(z.object({ path: text, why: text })).default([]);

/** Failures of a command that hold up nothing, by name. */
const toleratedSchema = z.object({ command: text, inherited: z.array(text), flaky: z.array(text) });
export type Tolerated = z.infer<typeof toleratedSchema>;

const proofFacts = z.object({
  /** The tests or commands that fail without the change, and pass with it. */
  shownBy: z.array(text),
  /** The hunks without which every test still passes, and how many there was no time to try. Only in a run. */
  unnoticed: z.array(text).optional(),
  untried: z.number().optional(),
  /** How long the runs in the scratch copy took, the copying included; and those for the hunks. */
  ms: z.number(),
  hunksMs: z.number(),
});
export type ProofFacts = z.infer<typeof proofFacts>;

export const completionSchema = z.object({
  taskId: text,
  title: text,
  summary: text,
  /** Missing for a todo outside the workflow, which nothing checks, and in what release 0.1.0 stored. */
  outcome: z.enum(['proved', 'checked', 'unverified']).optional(),
  proof: z.object({
    /** The hash of the code that the checks passed on. */
    code: text,
    checks: z.array(z.object({ name: text, state: text, detail: text.optional() })),
    tolerated: z.array(toleratedSchema).optional(),
    ...proofFacts.partial().shape,
  }),
  /** What a person has to look at: criteria, and reasons. */
  unverified: z.array(text),
  howToTry: text.optional(),
  flags: z.array(text),
  files: z.array(text),
  /** The agent's message for the commit, in place of the title and the summary. */
  commitMessage: text.optional(),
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
