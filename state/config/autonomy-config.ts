import * as z from 'zod';
import { field, isRecord } from '../files/fields.js';
import { anyCase } from '../files/lenient.js';
import type { Level } from './levels.js';

const amount = z.number().positive().optional();
const toggle = z.boolean().optional();
export const modelName = z
  .string()
  .regex(/^\w\S*$/, "expected a model's name")
  .optional();
const budget = anyCase(z.strictObject({ costUsd: amount, minutes: amount, turns: amount })).optional();

/** Both config files take these keys, so that they can be set for a folder that has no config. Nothing has a default here. */
export const autonomyKeys = {
  autonomy: anyCase(
    z.strictObject({
      commit: toggle,
      approveSpecs: toggle.describe("Only the person's own config can turn this on"),
      task: budget,
      run: budget,
      models: anyCase(z.strictObject({ L0: modelName, L1: modelName, L2: modelName, L3: modelName })).optional(),
      escalateTo: modelName,
      escalateAfterStrikes: amount,
      backgroundSeconds: amount,
      hangSeconds: amount,
      maxReworks: z.number().int().nonnegative().optional(),
    }),
  ).prefault({}),
  taskBoundaryReset: z
    .preprocess(
      (value) => (isRecord(value) ? value : { enabled: value }),
      anyCase(
        z.object({
          enabled: toggle,
          autoPickupNextTask: toggle,
          maxRestartsPerSession: z.number().nonnegative().optional(),
          contextTokens: amount,
        }),
      ),
    )
    .prefault({}),
  decisionAuthority: z.record(z.string(), z.unknown()).default({}),
};
export type AutonomyKeys = z.infer<z.ZodObject<typeof autonomyKeys>>;

export interface Budget {
  costUsd: number;
  minutes: number;
  turns: number;
}

export interface Autonomy {
  commit: boolean;
  approveSpecs: boolean;
  task: Budget;
  run: Budget;
  models: Partial<Record<Level, string>>;
  escalateTo?: string;
  escalateAfterStrikes: number;
  backgroundSeconds: number;
  hangSeconds: number;
  maxReworks: number;
  reset: AutonomyKeys['taskBoundaryReset'];
  authority: Record<string, unknown>;
}

/** The project's settings win over the person's, except that a cloned project must not approve, commit or spend more than they allow. */
export function mergeAutonomy(user: AutonomyKeys, project: AutonomyKeys): Autonomy {
  const [own, its] = [user.autonomy, project.autonomy];
  return {
    escalateAfterStrikes: 2,
    backgroundSeconds: 120,
    hangSeconds: 600,
    maxReworks: 2,
    ...own,
    ...its,
    commit: own.commit !== false && its.commit !== false,
    approveSpecs: own.approveSpecs === true && its.approveSpecs !== false,
    task: lower({ costUsd: 10, minutes: 60, turns: 200 }, own.task, its.task),
    run: lower({ costUsd: 100, minutes: 720, turns: 2000 }, own.run, its.run),
    models: { ...own.models, ...its.models },
    reset: { ...user.taskBoundaryReset, ...project.taskBoundaryReset },
    authority: { ...user.decisionAuthority, ...project.decisionAuthority },
  };
}

function lower(usual: Budget, own: Partial<Budget> = {}, its: Partial<Budget> = {}): Budget {
  const limit = (kind: keyof Budget): number => Math.min(its[kind] ?? own[kind] ?? usual[kind], own[kind] ?? Infinity);
  return { costUsd: limit('costUsd'), minutes: limit('minutes'), turns: limit('turns') };
}

const AGENTS = { engineering: true, naming: true, infrastructure: true, performance: true, security: true };

/** Whether the agent decides questions of this category. One that is unknown, or not given, is the owner's. */
export function isAgentsDecision({ authority }: Autonomy, category = ''): boolean {
  const setting = field(authority, category);
  if (setting === undefined) return field(AGENTS, category) === true;
  return /^(agent|auto)/i.test(String(field(setting, 'authority') ?? setting));
}
