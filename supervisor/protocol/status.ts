import * as z from 'zod';
import { permissionSchema } from '../../state/review/grants.js';
import { modeSchema, runViewSchema, weakenedSchema, workerViewSchema } from '../../state/session/events.js';
import { positionSchema } from '../../state/session/position.js';
import { todoSchema } from '../../state/tasks/todo.js';

/** One running wogi, as `wogi status --json` prints it. */
export const statusSchema = z.object({
  id: z.string(),
  pid: z.number(),
  cwd: z.string(),
  mode: modeSchema,
  conversation: z.string().optional(),
  activity: z.object({ state: z.string(), detail: z.string().optional(), subagents: z.array(z.string()) }),
  gates: z.object({ state: z.enum(['pending', 'on', 'off']), cause: z.string().optional(), weakened: weakenedSchema }),
  conditions: z.record(z.string(), z.string()),
  /** Newest first. */
  blocks: z.array(
    z.object({
      at: z.number(),
      gate: z.string(),
      decision: z.string(),
      target: z.string(),
      reason: z.string(),
      findings: z.array(z.string()).optional(),
    }),
  ),
  todos: z.array(todoSchema),
  run: runViewSchema.optional(),
  workers: z.array(workerViewSchema),
  ...positionSchema.shape,
  ...permissionSchema.shape,
});
export type Status = z.infer<typeof statusSchema>;
