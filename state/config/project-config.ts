import { resolve } from 'node:path';
import * as z from 'zod';
import { asRecord, field, isRecord, spelling } from '../files/fields.js';
import { readJson } from '../files/json.js';
import type { Project } from '../project/locate.js';
import { projectConfigPath } from '../project/mode.js';
import { type AutonomyKeys, autonomyKeys } from './autonomy-config.js';
import { type GateModes, gateMode, gateModes } from './gate-settings.js';
import { type ReviewKeys, reviewKeys } from './review-config.js';
import { type CheckSettings, checkSettings, type GateOptions, gateOptions, OPTION_KEYS } from './workflow-config.js';

export interface ProjectConfig extends CheckSettings {
  gates: GateModes;
  options: GateOptions & AutonomyKeys & ReviewKeys;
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

export const configSchema = checkSettings
  .extend({ gates: gateModes, ...autonomyKeys, ...reviewKeys })
  .extend(gateOptions.shape);

const projectConfig = z.preprocess(
  (file) =>
    isRecord(file)
      ? Object.fromEntries(
          Object.keys(configSchema.shape).map((key) => [
            key,
            key in gateOptions.shape ? gather(file, key) : (field(file, key) ?? undefined),
          ]),
        )
      : file,
  configSchema,
);

function gather(file: unknown, key: string): object {
  const found = SETTING_PLACES.map((place) => [...place, key].reduce(field, file)).filter((value) => value != null);
  return Object.assign({}, ...found.map((value) => (isRecord(value) ? value : { enabled: value })));
}

export const defaultProjectConfig = (project: Project): ProjectConfig => interpret(project, projectConfig.parse({}));

export const readProjectConfig = (project: Project): ProjectConfig =>
  interpret(project, readJson(projectConfigPath(project), projectConfig) ?? projectConfig.parse({}));

function interpret({ root }: Project, file: z.infer<typeof configSchema>): ProjectConfig {
  const inherited = Object.entries(OPTION_KEYS).flatMap(([id, key]) =>
    file[key].enabled === false || file[key].mode ? [[id, gateMode.parse(file[key])]] : [],
  );
  const { scripts, checkTimeoutSeconds, qualityGates, defaultWorkflow } = file;
  return {
    scripts,
    checkTimeoutSeconds,
    qualityGates,
    defaultWorkflow,
    options: file,
    gates: {
      ...(file.componentReuse.blockOnSimilar && { 'component-reuse': 'on' }),
      ...Object.fromEntries(inherited),
      ...file.gates,
    },
    grantSeconds: file.deferralGate.authTtlSeconds,
    grantsFromPrompts: file.deferralGate.classifyUserPrompts,
    backupRefs: file.gitSafety.autoBackup,
    rulesFile: resolve(root, file.damageControl.patternsFile),
  };
}

/** The keys of the project's config that wogi does not act on, as dotted paths. */
export function ignoredKeys(project: Project): string[] {
  const file = readJson(projectConfigPath(project), z.unknown());
  const known = projectConfig.parse(file ?? {});
  const walk = (value: unknown, path: string[]): string[] =>
    Object.entries(asRecord(value)).flatMap(([key, inner]) => {
      const here = [...path, key];
      if (/^(_comment|\$schema)/.test(key)) return [];
      if (SETTING_PLACES.some((place) => here.every((part, index) => part === place[index]))) return walk(inner, here);
      const name = spelling(Object.keys(path.length > 0 ? gateOptions.shape : configSchema.shape), key);
      if (!name) return [here.join('.')];
      const unread = Object.entries(asRecord(inner)).filter(
        ([option, set]) => set !== null && !option.startsWith('_') && field(field(known, name), option) === undefined,
      );
      return unread.map(([option]) => [...here, option].join('.'));
    });
  return walk(file, []);
}
