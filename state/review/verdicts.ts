import * as z from 'zod';
import { SEVERITIES } from './findings.js';

const words = z.string().trim().min(1);

export const designSchema = z.object({
  approach: words,
  dataModel: words,
  journeys: words.describe("The effect on users' journeys"),
  whatIsNew: words,
  alternatives: words,
  risks: words,
  reversibility: words,
  dependencies: words,
});

export const RUBRIC = ['grounded', 'edgeCases', 'scope', 'reversible', 'projectRules', 'observed'] as const;

export const critiqueSchema = z.record(
  z.enum(RUBRIC),
  z.object({ verdict: z.enum(['pass', 'concern', 'fail']), evidence: words }),
);

const place = { file: words.describe("From the project's root"), line: z.number().int().positive() };

export const gradesSchema = z.object({
  grades: z.array(
    z.object({
      criterion: z.number().int().positive().describe('Its number'),
      grade: z.enum(['pass', 'partial', 'fail']),
      reason: words,
      citations: z.array(z.object(place)),
      commandTestsIt: z.boolean().describe('Whether its command would fail if the criterion did not hold'),
      shownBy: z.string().optional().describe('For a criterion with no command: the test that asserts it, if one does'),
    }),
  ),
  missing: z.array(words).optional().describe('Asked for, and missing'),
  faults: z.array(words).optional().describe('What the change breaks'),
  kind: z.enum(['behaviour', 'refactor', 'chore']).optional(),
  testChangesAskedFor: z.boolean().optional(),
});
export type Grades = z.infer<typeof gradesSchema>;

export const passSchema = z.object({
  findings: z.array(
    z.object({
      severity: z.enum(SEVERITIES),
      ...place,
      line: place.line.optional(),
      issue: words,
      recommendation: words,
    }),
  ),
});

/** What wogi has recorded of a task's reviewers. Each `hash` is that of what was judged. */
export const verdictsSchema = z.object({
  plan: z.object({ hash: z.string(), text: z.string() }).optional(),
  critique: z.object({ hash: z.string(), isPassed: z.boolean(), concerns: z.array(z.string()) }).optional(),
  /** Plans that the adversary has refused since a person last decided. */
  rounds: z.number().default(0),
  evaluation: gradesSchema.extend({ hash: z.string() }).optional(),
  /** Why the evaluator gave no verdict, and whether the person has let the task go on without one. */
  silence: z.object({ cause: z.string(), isWaived: z.boolean() }).optional(),
});
