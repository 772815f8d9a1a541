import * as z from 'zod';
import { GATE_MODES, type GateMode, type GateModes, gateMode } from '../state/config/gate-mode.js';
import { anyCase } from '../state/files/lenient.js';
import { type Gate, modeOf } from './definition/gate.js';
import type { Settings } from './facts/settings.js';

/** Each file in these folders is a gate, so a new one is listed nowhere. The safety gates come first. */
export const GATES: readonly Gate[] = Object.values(
  import.meta.glob<Gate>(['./safety/*.ts', './workflow/*.ts'], { eager: true, import: 'default' }),
).sort((a, b) => Number(a.isForWorkflow ?? false) - Number(b.isForWorkflow ?? false) || (a.id < b.id ? -1 : 1));

/** The `gates` key of both config files. */
export const gateModes: z.ZodType<GateModes> = anyCase(
  z.strictObject(Object.fromEntries(GATES.map(({ id }) => [id, gateMode.optional()]))),
).default({});

/** The gates that are set below their default. */
export const weakenedGates = (modes: GateModes): { gate: string; mode: GateMode }[] =>
  GATES.filter((gate) => GATE_MODES.indexOf(modeOf(modes, gate)) > GATE_MODES.indexOf(modeOf({}, gate))).map(
    (gate) => ({
      gate: gate.id,
      mode: modeOf(modes, gate),
    }),
  );

export const isSafetyGate = (id: string): boolean => GATES.some((gate) => gate.id === id && !gate.isForWorkflow);

export const describeWeakened = ({ gate, mode }: { gate: string; mode: GateMode }): string =>
  `${gate} ${mode === 'off' ? 'is off' : 'only warns'}`;

/** For a mode with no panes: all that a person must know before they trust the safety gates. */
export const warningsOf = ({ gates, cautions, problems }: Settings): string[] => [
  ...weakenedGates(gates).flatMap((weakened) => (isSafetyGate(weakened.gate) ? `${describeWeakened(weakened)}.` : [])),
  ...Object.values(cautions).flatMap((text) => text ?? []),
  ...problems,
];
