import * as z from 'zod';
import { planView } from '../plans/plan-view.js';

const checkState = z.enum(['pending', 'running', 'passed', 'warning', 'skipped', 'missing', 'failed']);
export type CheckState = z.infer<typeof checkState>;

/** Where the project's workflow stands. */
export const positionSchema = z.object({
  phase: z.string().optional(),
  task: z.object({ id: z.string(), title: z.string().optional(), level: z.string().optional() }).optional(),
  phases: z.array(z.string()).optional(),
  /** What it takes to leave the phase. */
  missing: z.array(z.string()).optional(),
  checks: z.array(z.object({ name: z.string(), state: checkState })).optional(),
  flags: z.array(z.string()).optional(),
  waiting: z.array(z.string()).optional(),
  plans: z.array(planView).optional(),
});
export type Position = z.infer<typeof positionSchema>;
