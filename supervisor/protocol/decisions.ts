import * as z from 'zod';
import type { Finding } from '../../state/review/findings.js';
import { isGrave } from '../../state/review/findings.js';
import { scopeSchema } from '../../state/review/grants.js';

export const decisionSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('grant'),
    scope: scopeSchema,
    reason: z.string().optional(),
    seconds: z.number().positive().optional(),
  }),
  z.object({ type: z.literal('pin') }),
  z.object({ type: z.literal('allow-once') }),
]);

export type Decision = z.infer<typeof decisionSchema>;

const actionSchema = z.enum(['approve', 'reject', 'answer', 'retry', 'skip', 'back', 'abort']);
export type SettleAction = z.infer<typeof actionSchema>;

/** Something that only a person can settle. */
export const waitingSchema = z.object({
  /** A task's, a question's, a proposal's, or `check:` and a command. */
  id: z.string(),
  kind: z.enum([
    'spec',
    'work',
    'failure',
    'unverified',
    'strikes',
    'check',
    'question',
    'evaluator',
    'rule',
    'triage',
  ]),
  title: z.string(),
  detail: z.string(),
  actions: z.array(actionSchema),
  /** Changes when the thing to be settled does, so that nothing is approved that was not shown. */
  version: z.string(),
  /** It can be settled, but the person is not called for it. */
  isQuiet: z.boolean().optional(),
  /** A reviewer has not accepted it, so no config can stand in for the person. */
  isContested: z.boolean().optional(),
});
export type Waiting = z.infer<typeof waitingSchema>;

/** A person's decision on something that waits. `text` is their reason, or their answer. */
export const settlementSchema = waitingSchema
  .pick({ id: true, kind: true, version: true })
  .extend({ action: actionSchema, text: z.string().optional() });
export type Settlement = z.infer<typeof settlementSchema>;

export const triageChoiceSchema = z.enum(['fix', 'queue', 'defer']);
export type TriageChoice = z.infer<typeof triageChoiceSchema>;

/** The ways to decide all findings at once. */
export const TRIAGES: Record<'all' | 'high' | 'queue', (finding: Finding) => TriageChoice> = {
  all: () => 'fix',
  high: (finding) => (isGrave(finding) ? 'fix' : 'defer'),
  queue: () => 'queue',
};
