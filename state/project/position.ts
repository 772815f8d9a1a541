import { join } from 'node:path';
import * as z from 'zod';
import { readJson } from '../files/json.js';
import { anyCase, looseText } from '../files/lenient.js';
import { queuePath, readTasks } from '../tasks/queue.js';
import type { Project } from './locate.js';

const checkState = z.enum(['pending', 'running', 'passed', 'warning', 'skipped', 'missing', 'failed']);
export type CheckState = z.infer<typeof checkState>;

/** A plan of wogi's, or of another framework's, with its tasks in the order of their tree. */
const planView = z.object({
  id: z.string(),
  title: z.string(),
  framework: z.string().optional(),
  phase: z.string().optional(),
  /** What wogi has worked out, and not read. */
  inferred: z.array(z.enum(['phase', 'status'])).optional(),
  tasks: z.array(
    z.object({
      id: z.string(),
      title: z.string(),
      status: z.enum(['completed', 'unverified', 'in progress', 'ready', 'waiting', 'blocked', 'failed', 'skipped']),
      depth: z.number(),
      isLeaf: z.boolean(),
    }),
  ),
});
export type PlanView = z.infer<typeof planView>;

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

const phaseFile = anyCase(z.object({ phase: looseText.optional(), taskId: looseText.optional() }));

export const positionFiles = (project: Project): [phase: string, queue: string] => [
  join(project.root, '.workflow/state/workflow-phase.json'),
  queuePath(project),
];

export function readPosition(project: Project): Position {
  const { phase, taskId } = readJson(positionFiles(project)[0], phaseFile) ?? {};
  const known = readTasks(project).find(({ id, list }) => (taskId ? id === taskId : list === 'inProgress'));
  const task = known
    ? { id: known.id, title: known.title === known.id ? undefined : known.title, level: known.level }
    : taskId
      ? { id: taskId }
      : undefined;
  return { phase: phase?.toLowerCase(), task };
}
