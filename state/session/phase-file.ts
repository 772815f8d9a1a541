import { join } from 'node:path';
import * as z from 'zod';
import { attempt } from '../errors.js';
import { parseJson } from '../files/json.js';
import { editJson } from '../files/json-edit.js';
import { anyCase, looseText } from '../files/lenient.js';
import { readJson } from '../files/read-json.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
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

/** Other tools read this file. With two wogis it shows the one that moved last. */
export function writePhaseFile(
  project: Project,
  phase: string,
  taskId: string | undefined,
  previousPhase: string,
): Promise<void> {
  const [path] = positionFiles(project);
  const fields = { phase, taskId: taskId ?? null, updatedAt: new Date().toISOString(), previousPhase };

  return updateFile(project, path, (text) => {
    const known = text?.trim() ? attempt(() => parseJson(path, text, phaseFile)) : undefined;
    // Where git tracks the file, a write that says nothing new would leave it uncommitted.
    if (text && known?.phase === phase && known.taskId === taskId) return text;
    return Object.entries(fields).reduce(
      (json, [key, value]) => editJson(json, [key], value),
      text?.trim() ? text : '{}\n',
    );
  });
}
