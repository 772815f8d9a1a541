import * as z from 'zod';
import { field } from '../files/fields.js';
import { anyCase, anyCaseEnum } from '../files/lenient.js';

export const GATE_IDS = [
  'deferral',
  'protected-state',
  'git-safety',
  'damage-control',
  'routing',
  'task',
  'todo',
  'phase',
  'phase-read',
  'scope',
  'bugfix-scope',
  'scope-mutation',
  'strike',
  'research-evidence',
  'research-required',
  'commit-log',
  'deploy',
  'component-reuse',
  'standards',
  'manager-boundary',
] as const;
export type GateId = (typeof GATE_IDS)[number];

export const GATE_MODES = ['on', 'warn', 'off'] as const;
export type GateMode = (typeof GATE_MODES)[number];

const MODE_SYNONYMS: Record<string, GateMode> = { true: 'on', block: 'on', deny: 'on', false: 'off' };

/** A gate's mode, written as a word, a boolean, or an object with `enabled` or `mode`. */
export const gateMode: z.ZodType<GateMode> = z.preprocess((value) => {
  const word = typeof value === 'object' ? field(value, 'enabled') !== false && (field(value, 'mode') ?? true) : value;
  return MODE_SYNONYMS[String(word).toLowerCase()] ?? word;
}, anyCaseEnum(GATE_MODES));

export type GateModes = Partial<Record<string, GateMode>>;

/** The `gates` key of both config files. */
export const gateModes: z.ZodType<GateModes> = anyCase(
  z.strictObject(Object.fromEntries(GATE_IDS.map((id) => [id, gateMode.optional()]))),
).default({});

const WARN_BY_DEFAULT = ['scope', 'bugfix-scope', 'scope-mutation', 'component-reuse'];

export const modeOf = (modes: GateModes, id: string): GateMode =>
  modes[id] ?? (WARN_BY_DEFAULT.includes(id) ? 'warn' : 'on');

/** The gates that are set below their default. */
export const weakenedGates = (modes: GateModes): { gate: string; mode: GateMode }[] =>
  GATE_IDS.map((gate) => ({ gate, mode: modeOf(modes, gate) })).filter(
    ({ gate, mode }) => GATE_MODES.indexOf(mode) > GATE_MODES.indexOf(modeOf({}, gate)),
  );
