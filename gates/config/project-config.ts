import { resolve } from 'node:path';
import * as z from 'zod';
import { autonomyKeys } from '../../state/config/autonomy-config.js';
import { checkSettings } from '../../state/config/check-config.js';
import { gateMode } from '../../state/config/gate-mode.js';
import { processSchema } from '../../state/config/process.js';
import { reviewKeys } from '../../state/config/review-config.js';
import { asRecord, field, isRecord, spelling } from '../../state/files/fields.js';
import { describeUnknownKey, isMisspelt, keysOutside, unknownKeys } from '../../state/files/unknown-keys.js';
import type { Project } from '../../state/project/project.js';
import { GATES, gateModes } from '../catalogue.js';
import type { Gate } from '../definition/gate.js';
import type { ProjectConfig } from '../facts/settings.js';
import damageControl from '../safety/damage-control.js';
import deferral from '../safety/deferral.js';
import gitSafety from '../safety/git-safety.js';
import componentReuse from '../workflow/component-reuse.js';

/** Where WogiFlow's versions have kept a gate's settings, weakest first. */
const SETTING_PLACES = [
  [],
  ['hooks', 'rules', 'intelligence'],
  ['hooks', 'rules', 'lifecycle'],
  ['hooks', 'rules', 'enforcement'],
  ['hooks', 'rules'],
  ['enforcement'],
];

const GATE_KEYS = Object.fromEntries(GATES.flatMap(({ key, schema }) => (key ? [[key, schema]] : [])));
const ownKeys = checkSettings.extend({ process: processSchema, gates: gateModes, ...autonomyKeys, ...reviewKeys });

export const configSchema = z.object({ ...GATE_KEYS, ...ownKeys.shape });

export const projectConfig = z.preprocess(
  (file) =>
    isRecord(file)
      ? Object.fromEntries(
          Object.keys(configSchema.shape).map((key) => [
            key,
            key in GATE_KEYS ? gather(file, key) : (field(file, key) ?? undefined),
          ]),
        )
      : file,
  configSchema,
);

function gather(file: unknown, key: string): object {
  const found = SETTING_PLACES.map((place) => [...place, key].reduce(field, file)).filter((value) => value != null);
  const options = Object.assign({}, ...found.map((value) => (isRecord(value) ? value : { enabled: value })));
  // Once defaults are filled in, only this shows that the config names the gate.
  return found.length > 0 && field(options, 'enabled') === undefined ? { ...options, enabled: true } : options;
}

export const defaultProjectConfig = (project: Project): ProjectConfig =>
  interpretConfig(project, projectConfig.parse({}));

export function interpretConfig({ root }: Project, file: z.infer<typeof configSchema>): ProjectConfig {
  const gateOptions = Object.fromEntries(GATES.map(({ id, key = '' }) => [id, asRecord(field(file, key))]));
  const inherited = Object.entries(gateOptions).flatMap(([id, set]) =>
    set.enabled === false || set.mode ? [[id, gateMode.parse(set)]] : [],
  );
  const optionsOf = <T>(gate: Gate<T>): T => gate.optionsIn({ gateOptions });
  const { scripts, checkTimeoutSeconds, proof, prose, qualityGates, defaultWorkflow } = file;
  return {
    process: file.process,
    scripts,
    checkTimeoutSeconds,
    proof,
    prose,
    qualityGates,
    defaultWorkflow,
    gateOptions,
    options: file,
    gates: {
      ...(optionsOf(componentReuse).blockOnSimilar && { 'component-reuse': 'on' }),
      ...Object.fromEntries(inherited),
      ...file.gates,
    },
    grantSeconds: optionsOf(deferral).authTtlSeconds,
    grantsFromPrompts: optionsOf(deferral).classifyUserPrompts,
    backupRefs: optionsOf(gitSafety).autoBackup,
    rulesFile: resolve(root, optionsOf(damageControl).patternsFile),
  };
}

/** The keys of the project's config that wogi does not act on, as dotted paths. */
export function ignoredKeys(file: unknown): string[] {
  const known = projectConfig.parse(file ?? {});
  const walk = (value: unknown, path: string[]): string[] =>
    Object.entries(asRecord(value)).flatMap(([key, inner]) => {
      const here = [...path, key];
      if (/^(_comment|\$schema)/.test(key)) return [];
      if (SETTING_PLACES.some((place) => here.every((part, index) => part === place[index]))) return walk(inner, here);
      const name = spelling(Object.keys(path.length > 0 ? GATE_KEYS : configSchema.shape), key);
      if (!name) return [here.join('.')];
      const unread = Object.entries(asRecord(inner)).filter(
        ([option, set]) => set !== null && !option.startsWith('_') && field(field(known, name), option) === undefined,
      );
      return unread.map(([option]) => [...here, option].join('.'));
    });
  return walk(file, []);
}

/** Names the keys that miss one of wogi's. WogiFlow's files have hundreds of others, which are no mistake. */
export function unreadInConfig(file: unknown): string[] {
  const nested = SETTING_PLACES.filter((place) => place.length > 0).flatMap((place) =>
    unknownKeys(place.reduce(field, file), z.object(GATE_KEYS), place),
  );
  const places = keysOutside(file, ['enforcement', 'hooks']);
  const taskTypes = Object.entries(asRecord(field(file, 'qualityGates'))).flatMap(([type, checks]) =>
    keysOutside(checks, ['require'], ['qualityGates', type], { require: ['requires', 'checks'] }),
  );
  return [...unknownKeys(file, configSchema), ...places, ...nested, ...taskTypes]
    .filter(isMisspelt)
    .map(describeUnknownKey);
}
