import { join } from 'node:path';
import * as z from 'zod';
import { anyCase, looseText } from '../files/lenient.js';
import { readJson } from '../files/read.js';
import type { Project } from '../project/project.js';
import { queuePath, readTasks } from '../tasks/queue.js';
import type { Position } from './position.js';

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
