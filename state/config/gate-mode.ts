import * as z from 'zod';
import { field } from '../files/fields.js';
import { anyCaseEnum } from '../files/lenient.js';

export const GATE_MODES = ['on', 'warn', 'off'] as const;
export type GateMode = (typeof GATE_MODES)[number];

const MODE_SYNONYMS: Record<string, GateMode> = { true: 'on', block: 'on', deny: 'on', false: 'off' };

/** A gate's mode, written as a word, a boolean, or an object with `enabled` or `mode`. */
export const gateMode: z.ZodType<GateMode> = z.preprocess((value) => {
  const word = typeof value === 'object' ? field(value, 'enabled') !== false && (field(value, 'mode') ?? true) : value;
  return MODE_SYNONYMS[String(word).toLowerCase()] ?? word;
}, anyCaseEnum(GATE_MODES));

export type GateModes = Partial<Record<string, GateMode>>;
