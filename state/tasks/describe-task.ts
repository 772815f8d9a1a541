import { clip, list } from '../text/phrases.js';
import type { Phase } from '../workflow/phases.js';
import type { Step } from './ledger.js';
import type { TaskState } from './task-state.js';

export function taskFacts({ task, level, phase, path, progress, files, boundaries, spec }: TaskState): string[] {
  const description = task.description;
  return [
    `Task ${task.id} (${level} ${task.type}): ${task.title}`,
    `Phase: ${phase.id}${phase.forbids.length > 0 ? ` (no ${phase.forbids.join(', no ')})` : ''}`,
    phase.file === undefined && `Phases: ${path.map(({ id }) => id).join(', ')}`,
    phase.file === undefined &&
      progress.failure !== undefined &&
      `${progress.failure.phase} failed: ${clip(progress.failure.reason, 600)}`,
    description !== undefined && `Description: ${clip(description, 2000)}`,
    spec.text !== undefined && `Spec: ${spec.path}`,
    files.length > 0 && `Files: ${list([...new Set(files)], 30)}`,
    boundaries.length > 0 && `Do not modify: ${list(boundaries, 30)}`,
    ...spec.criteria.map(({ text, command }) => `Criterion: ${clip(text, 400)}${command ? ` — \`${command}\`` : ''}`),
  ].filter((line) => line !== false);
}

export const recordOf = ({ id, locks }: Phase, { output, artifacts, decisions }: Step): string[] => [
  ...(output ? [`${id}: ${clip(output, 800)}`] : []),
  ...(artifacts.length > 0 ? [`${id} made ${list(artifacts)}`] : []),
  ...decisions.map((text) => `${locks ? 'Locked decision' : 'Decided'} in ${id}: ${text}`),
];
