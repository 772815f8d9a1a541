import * as z from 'zod';
import { anyCase, anyCaseEnum, looseList } from '../files/lenient.js';
import { autonomyKeys } from './autonomy-config.js';
import { CONSENTS } from './consents.js';
import type { GateModes } from './gate-mode.js';
import { reviewKeys } from './review-config.js';

const binding = z.union([z.string(), z.array(z.string()), z.null(), z.literal(false)], {
  error: 'expected a key, a list of keys, or null',
});

/** The keys of the person's own config, less `gates`: the catalogue of gates adds that. */
export const userKeys = z.strictObject({
  accept: looseList(anyCaseEnum(CONSENTS)),
  keys: z.record(z.string(), binding).default({}),
  plain: z.boolean().default(false),
  notify: anyCaseEnum(['bell', 'desktop', 'off']).default('bell'),
  ...autonomyKeys,
  ...reviewKeys,
  checkpoints: anyCase(
    z.strictObject({
      keepDays: z.number().positive().default(14),
      maxTotalMb: z.number().positive().default(2000),
      maxFileMb: z.number().positive().default(50),
      maxFiles: z.number().positive().default(200_000),
      backupRefDays: z.number().positive().default(30),
    }),
  ).prefault({}),
});
export type UserConfig = z.infer<typeof userKeys> & { gates: GateModes };
export type CheckpointLimits = UserConfig['checkpoints'];
