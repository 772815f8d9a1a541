import { join } from 'node:path';
import * as z from 'zod';
import { readJson } from '../files/json.js';
import { anyCase, looseList, looseText } from '../files/lenient.js';
import type { Project } from './locate.js';

/** Where the project's workflow stands. */
export const positionSchema = z.object({
  phase: z.string().optional(),
  task: z.object({ id: z.string(), title: z.string().optional(), level: z.string().optional() }).optional(),
});
export type Position = z.infer<typeof positionSchema>;

const phaseFile = anyCase(z.object({ phase: looseText.optional(), taskId: looseText.optional() }));
const tasks = looseList(
  z.union([
    looseText.transform((id) => ({ id })),
    anyCase(z.object({ id: looseText, title: looseText.optional(), level: looseText.optional() })),
  ]),
);
const queueFile = anyCase(
  z.object({ inProgress: tasks, ready: tasks, blocked: tasks, recentlyCompleted: tasks, backlog: tasks }),
);

export const positionFiles = ({ root }: Project): [phase: string, queue: string] => [
  join(root, '.workflow/state/workflow-phase.json'),
  join(root, '.workflow/state/ready.json'),
];

export function readPosition(project: Project): Position {
  const [phasePath, queuePath] = positionFiles(project);
  const { phase, taskId } = readJson(phasePath, phaseFile) ?? {};
  const queue = readJson(queuePath, queueFile);
  const known = Object.values(queue ?? {}).flat();
  const task = taskId ? (known.find(({ id }) => id === taskId) ?? { id: taskId }) : queue?.inProgress[0];
  return { phase: phase?.toLowerCase(), task };
}
