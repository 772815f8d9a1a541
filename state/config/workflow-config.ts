import * as z from 'zod';
import { anyCase, looseList, looseText } from '../files/lenient.js';
import { type GateId, gateMode } from './gate-settings.js';

const amount = (usual: number): z.ZodDefault<z.ZodNumber> => z.number().int().nonnegative().default(usual);
const globs = looseList(looseText);
const gate = <Shape extends z.ZodRawShape>(shape: Shape) =>
  anyCase(z.object({ enabled: z.boolean().optional(), mode: gateMode.optional() }).extend(shape));

/** Each gate's settings, under WogiFlow's key and with its defaults. */
export const gateOptions = z.object({
  deferralGate: gate({
    authTtlSeconds: z.number().positive().default(600),
    classifyUserPrompts: z.boolean().default(true),
  }),
  gitSafety: gate({ autoBackup: z.boolean().default(true) }),
  damageControl: gate({ patternsFile: z.string().default('.workflow/damage-control.yaml') }),
  routingGate: gate({}),
  taskGating: gate({}),
  todoWriteGate: gate({}),
  phaseGate: gate({}),
  phaseReadGate: gate({}),
  commitLogGate: gate({}),
  scopeGating: gate({
    exemptPatterns: z
      .array(z.string())
      .default(['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'tsconfig.json']),
  }),
  bugfixScope: gate({ fileThreshold: amount(3), excludePatterns: globs }),
  scopeMutation: gate({ newFileThreshold: amount(2) }),
  strikeEscalation: gate({ blockThreshold: amount(2), escalateThreshold: amount(3), hardBlockThreshold: amount(4) }),
  researchEvidenceGate: gate({ minEvidence: amount(2) }),
  researchRequiredGate: gate({ requiredEvidence: amount(2), maxAttempts: amount(3) }),
  deployGate: gate({ commands: globs }),
  standardsCompliance: gate({}),
  managerBoundary: gate({}),
  componentReuse: gate({ blockOnSimilar: z.boolean().default(false) }),
});
export type GateOptions = z.infer<typeof gateOptions>;

export const OPTION_KEYS: Record<Exclude<GateId, 'protected-state'>, keyof GateOptions> = {
  deferral: 'deferralGate',
  'git-safety': 'gitSafety',
  'damage-control': 'damageControl',
  routing: 'routingGate',
  task: 'taskGating',
  todo: 'todoWriteGate',
  phase: 'phaseGate',
  'phase-read': 'phaseReadGate',
  scope: 'scopeGating',
  'bugfix-scope': 'bugfixScope',
  'scope-mutation': 'scopeMutation',
  strike: 'strikeEscalation',
  'research-evidence': 'researchEvidenceGate',
  'research-required': 'researchRequiredGate',
  'commit-log': 'commitLogGate',
  deploy: 'deployGate',
  'component-reuse': 'componentReuse',
  standards: 'standardsCompliance',
  'manager-boundary': 'managerBoundary',
};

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
