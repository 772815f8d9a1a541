import * as z from 'zod';
import { type GateMode, type GateModes, gateMode } from '../../state/config/gate-mode.js';
import { field } from '../../state/files/fields.js';
import { anyCase } from '../../state/files/lenient.js';
import type { Verdict } from '../../state/session/events.js';
import type { Facts } from '../facts/facts.js';
import type { Settings } from '../facts/settings.js';

/** A gate's answer when it does not pass. Without a `target`, the call's own is shown. */
export type Objection = Omit<Verdict, 'gate' | 'target'> & {
  target?: string;
  /** It stands even where the gate is turned down. */
  isFirm?: boolean;
};

interface Traits {
  id: string;
  /** The key of its options in the project's config, as WogiFlow names it. */
  key?: string;
  usualMode?: GateMode;
  /** Whether the call is denied when the gate throws. Otherwise the fault is shown, and the call passes. */
  failsClosed?: boolean;
  /** It judges only in workflow mode, and the agent can satisfy it by itself. */
  isForWorkflow?: boolean;
  /** It holds the agent to a way of working, and protects no result. The light process turns it off. */
  isCeremony?: boolean;
  /** It also judges, afterwards, what an unknown command turned out to change. */
  judgesOutcome?: boolean;
}

export interface Gate<Options = unknown> extends Traits {
  /** What may stand under its key. */
  schema: z.ZodType<{ enabled?: boolean; mode?: GateMode }>;
  optionsIn(config: Pick<Settings, 'gateOptions'>): Options;
  /** Undefined for a gate that judges something other than a call. */
  check: ((facts: Facts) => Objection | undefined) | undefined;
}

export type OptionsOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
export type Definition<Shape extends z.ZodRawShape> = Traits & { options?: Shape };

export function defineGate<Shape extends z.ZodRawShape>(
  { options, ...traits }: Definition<Shape>,
  check?: (facts: Facts, options: OptionsOf<Shape>) => Objection | undefined,
): Gate<OptionsOf<Shape>> {
  const own = z.object(options);
  const parsed = new WeakMap<object, OptionsOf<Shape>>();
  const optionsIn = ({ gateOptions }: Pick<Settings, 'gateOptions'>): OptionsOf<Shape> => {
    const known = parsed.get(gateOptions) ?? own.parse(gateOptions[traits.id] ?? {});
    parsed.set(gateOptions, known);
    return known;
  };
  return {
    ...traits,
    schema: anyCase(z.object({ ...options, enabled: z.boolean().optional(), mode: gateMode.optional() })),
    optionsIn,
    check: check && ((facts) => check(facts, optionsIn(facts.settings))),
  };
}

/** An option that counts something. */
export const amount = (usual: number): z.ZodDefault<z.ZodNumber> => z.number().int().nonnegative().default(usual);

/** A count that applies only where the config sets it. */
export const optionalAmount = z.number().int().nonnegative().optional();

export const modeOf = (modes: GateModes, { id, usualMode = 'on' }: Gate): GateMode => modes[id] ?? usualMode;

type ProcessSettings = Pick<Settings, 'process' | 'gates' | 'gateOptions'>;

/** Whether the light process turns a gate off. It leaves alone one that a config names, by its mode or by an option. */
export const isEased = ({ process, gates, gateOptions }: ProcessSettings, { id, isCeremony }: Traits): boolean =>
  process === 'light' && isCeremony === true && !gates[id] && !field(gateOptions[id], 'enabled');

export const modeInForce = (settings: ProcessSettings, gate: Gate): GateMode =>
  isEased(settings, gate) ? 'off' : modeOf(settings.gates, gate);

/** Whether wogi does by itself what the gate would demand of the agent. */
export const isLeftToWogi = (settings: ProcessSettings, gate: Gate): boolean =>
  settings.process === 'light' && modeInForce(settings, gate) === 'off';

const STRICTNESS = ['warn', 'ask', 'deny'];

/** The strictest, and of equals the first. */
export const strictest = <T extends Pick<Verdict, 'decision'>>(candidates: readonly (T | undefined)[]): T | undefined =>
  candidates
    .filter((candidate) => candidate !== undefined)
    .sort((a, b) => STRICTNESS.indexOf(b.decision) - STRICTNESS.indexOf(a.decision))[0];
