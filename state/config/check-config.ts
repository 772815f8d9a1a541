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

const FIX = ['loopComplete', 'requestLogEntry', 'standardsCompliance'];
const CHORE = ['requestLogEntry', 'outstandingFindings'];

export const USUAL_CHECKS: Record<string, string[]> = {
  feature: [...FIX, 'tests', 'appMapUpdate', 'integrationWiring'],
  bugfix: [...FIX, 'tests', 'learningEnforcement'],
  refactor: [...FIX, 'tests', 'noNewFeatures', 'smokeTest'],
  fix: FIX,
  chore: CHORE,
  release: [...CHORE, 'preRelease'],
};
