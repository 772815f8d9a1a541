import { resolve } from 'node:path';
import * as z from 'zod';
import { field, isRecord } from '../files/fields.js';
import { readJson } from '../files/json.js';
import { anyCase } from '../files/lenient.js';
import type { Project } from '../project/locate.js';
import { projectConfigPath } from '../project/mode.js';
import { type GateModes, gateMode, gateModes } from './gate-settings.js';

export interface ProjectConfig {
  gates: GateModes;
  grantSeconds: number;
  grantsFromPrompts: boolean;
  backupRefs: boolean;
  rulesFile: string;
}

/** Where WogiFlow's versions have kept a gate's settings, weakest first. */
const SETTING_PLACES = [
  [],
  ['hooks', 'rules', 'intelligence'],
  ['hooks', 'rules', 'lifecycle'],
  ['hooks', 'rules', 'enforcement'],
  ['hooks', 'rules'],
  ['enforcement'],
];

const switches = { enabled: z.boolean().optional(), mode: gateMode.optional() };
const gateSettings = z.object({
  gates: gateModes,
  deferralGate: anyCase(
    z.object({
      ...switches,
      authTtlSeconds: z.number().positive().default(600),
      classifyUserPrompts: z.boolean().default(true),
    }),
  ),
  gitSafety: anyCase(z.object({ ...switches, autoBackup: z.boolean().default(true) })),
  damageControl: anyCase(z.object({ ...switches, patternsFile: z.string().default('.workflow/damage-control.yaml') })),
});

const projectConfig = z.preprocess(
  (file) =>
    isRecord(file)
      ? {
          gates: field(file, 'gates'),
          deferralGate: gather(file, 'deferralGate'),
          gitSafety: gather(file, 'gitSafety'),
          damageControl: gather(file, 'damageControl'),
        }
      : file,
  gateSettings,
);

function gather(file: unknown, key: string): object {
  const found = SETTING_PLACES.map((place) => [...place, key].reduce(field, file)).filter((value) => value != null);
  return Object.assign({}, ...found.map((value) => (isRecord(value) ? value : { mode: value })));
}

export const defaultProjectConfig = (project: Project): ProjectConfig => interpret(project, projectConfig.parse({}));

export const readProjectConfig = (project: Project): ProjectConfig =>
  interpret(project, readJson(projectConfigPath(project), projectConfig) ?? projectConfig.parse({}));

function interpret({ root }: Project, file: z.infer<typeof gateSettings>): ProjectConfig {
  const { deferralGate, gitSafety, damageControl } = file;
  const inherited = Object.entries({ deferral: deferralGate, 'git-safety': gitSafety, 'damage-control': damageControl })
    .filter(([, { enabled, mode }]) => enabled !== undefined || mode !== undefined)
    .map(([id, setting]) => [id, gateMode.parse(setting)]);
  return {
    gates: { ...Object.fromEntries(inherited), ...file.gates },
    grantSeconds: deferralGate.authTtlSeconds,
    grantsFromPrompts: deferralGate.classifyUserPrompts,
    backupRefs: gitSafety.autoBackup,
    rulesFile: resolve(root, damageControl.patternsFile),
  };
}
