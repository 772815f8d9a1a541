import * as z from 'zod';
import { isRecord } from '../files/fields.js';
import { anyCase } from '../files/lenient.js';
import { modelName } from './autonomy-config.js';

export const REVIEWERS = [
  'architect',
  'adversary',
  'evaluator',
  'logic',
  'security',
  'architecture',
  'claims',
] as const;
export type ReviewerName = (typeof REVIEWERS)[number];

const reviewer = z
  .preprocess(
    (value) =>
      isRecord(value)
        ? value
        : typeof value === 'string' && value !== 'off'
          ? { model: value }
          : { enabled: value !== 'off' && value },
    anyCase(z.strictObject({ enabled: z.boolean().optional(), model: modelName })),
  )
  .optional();

/** Both config files take these. A reviewer is `false`, a model's name, or an object with `enabled` and `model`. */
export const reviewKeys = {
  reviewers: anyCase(
    z.strictObject({
      architect: reviewer,
      adversary: reviewer,
      evaluator: reviewer,
      logic: reviewer,
      security: reviewer,
      architecture: reviewer,
      claims: reviewer,
      model: modelName,
      timeoutSeconds: z.number().positive().optional(),
    }),
  ).prefault({}),
  learning: anyCase(z.object({ promotionThreshold: z.number().int().positive().optional() })).prefault({}),
};
export type ReviewKeys = z.infer<z.ZodObject<typeof reviewKeys>>;
