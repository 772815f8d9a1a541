import * as z from 'zod';
import { sameName } from '../files/fields.js';
import { list } from '../text/phrases.js';
import type { Finding } from './findings.js';

export const PIN_SECONDS = 30 * 60;

const deciderSchema = z.enum(['key', 'command', 'prompt']);
export type Decider = z.infer<typeof deciderSchema>;

/** Which findings a grant covers. With neither `findings` nor `severities` it covers all, less `except`. */
export const scopeSchema = z.object({
  findings: z.array(z.string()).optional(),
  severities: z.array(z.string()).optional(),
  except: z.array(z.string()).optional(),
});
export type Scope = z.infer<typeof scopeSchema>;

export const grantSchema = scopeSchema.extend({ by: deciderSchema, until: z.number(), reason: z.string().optional() });
export type Grant = z.infer<typeof grantSchema>;

export const pinSchema = z.object({ by: deciderSchema, until: z.number() });

/** What the person has decided about deferrals. */
export const permissionSchema = z.object({ grants: z.array(grantSchema), pin: pinSchema.optional() });
export type Permission = z.infer<typeof permissionSchema>;

export const inForce = ({ grants, pin }: Permission, now: number): Permission => ({
  grants: grants.filter(({ until }) => until > now),
  pin: pin && pin.until > now ? pin : undefined,
});

export function covers({ findings, severities, except }: Scope, { id, severity }: Finding): boolean {
  if (except?.some((other) => sameName(other, id))) return false;
  if (!findings && !severities) return true;
  return Boolean(findings?.some((other) => sameName(other, id)) || severities?.includes(severity ?? ''));
}

export function describeScope({ findings, severities, except }: Scope): string {
  const named = [...(findings ?? []), ...(severities ? [`${list(severities)} findings`] : [])];
  if (named.length > 0) return list(named);
  return except?.length ? `all findings but ${list(except)}` : 'all findings';
}
