import * as z from 'zod';
import { autonomyKeys } from '../../state/config/autonomy-config.js';
import { CONSENTS } from '../../state/config/launch-choices.js';
import { reviewKeys } from '../../state/config/review-config.js';
import { readJson } from '../../state/files/json.js';
import { anyCase, anyCaseEnum, looseList } from '../../state/files/lenient.js';
import type { Project } from '../../state/project/locate.js';
import { gateModes } from '../catalogue.js';

const binding = z.union([z.string(), z.array(z.string()), z.null(), z.literal(false)], {
  error: 'expected a key, a list of keys, or null',
});

export const userConfig = anyCase(
  z.strictObject({
    accept: looseList(anyCaseEnum(CONSENTS)),
    keys: z.record(z.string(), binding).default({}),
    plain: z.boolean().default(false),
    notify: anyCaseEnum(['bell', 'desktop', 'off']).default('bell'),
    gates: gateModes,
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
  }),
);
export type UserConfig = z.infer<typeof userConfig>;
export type CheckpointLimits = UserConfig['checkpoints'];

export const defaultUserConfig = (): UserConfig => userConfig.parse({});

/** The person's own settings. Only this file can answer a consent dialog; a project's files cannot. */
export const readUserConfig = (project: Project): UserConfig =>
  readJson(project.userConfig, userConfig) ?? defaultUserConfig();
