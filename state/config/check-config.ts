import * as z from 'zod';
import { anyCase } from '../files/lenient.js';

const script = z.string().optional();

export const checkSettings = z.object({
  scripts: anyCase(
    z
      .object({ lint: script, typecheck: script, test: script, build: script, smoke: script })
      .catchall(script.catch(undefined)),
  )
    .prefault({})
    .describe("The project's check commands"),
  checkTimeoutSeconds: z.number().positive().default(600).describe('How long one check may run'),
  proof: z
    .preprocess(
      (value) => (typeof value === 'string' ? value.trim().toLowerCase() : value),
      z.enum(['tests', 'checks']),
    )
    .default('tests')
    .describe('"tests": a change in behaviour needs a test that fails without it. "checks": passing checks are enough'),
  prose: z
    .preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string()))
    .optional()
    .describe("Globs of the files that need no check, in place of wogi's guess"),
  defaultWorkflow: z
    .preprocess(
      (value) => (typeof value === 'string' ? { name: value } : value),
      anyCase(z.object({ name: z.string().default('default'), automatic: z.boolean().default(false) })),
    )
    .prefault({})
    .describe('The workflow of a task that names none'),
  qualityGates: z
    .record(z.string(), z.unknown())
    .default({})
    .describe('For each type of task, { "require": [the checks that completing it needs] }'),
});
export type CheckSettings = z.infer<typeof checkSettings>;

/** Any change beyond prose runs these, whatever its type. */
export const CODE_CHECKS = ['typecheck', 'lint', 'tests'];

const ALWAYS = ['requestLogEntry', 'standardsCompliance'];

/** What each type of task needs besides. */
export const USUAL_CHECKS: Record<string, string[]> = {
  feature: [...ALWAYS, 'appMapUpdate', 'integrationWiring'],
  bugfix: [...ALWAYS, 'learningEnforcement'],
  refactor: [...ALWAYS, 'noNewFeatures', 'smokeTest'],
  fix: ALWAYS,
  chore: [...ALWAYS, 'outstandingFindings'],
  release: ['requestLogEntry', 'preRelease'],
};
