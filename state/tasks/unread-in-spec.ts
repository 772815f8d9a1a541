import { existsSync } from 'node:fs';
import { type Project, showPath } from '../project/project.js';
import { withoutExamples } from '../text/outline.js';
import { readSpec } from './spec.js';
import type { Task } from './task.js';

const LIKE_A_CRITERION = /^\W*(\[ \] |given\b.*\s+\W*(when|then|and)\b)/im;

/** Names a task's spec that is not there, or that seems to have criteria where wogi finds none. */
export function unreadInSpec(project: Project, task: Task): string[] {
  const { path, text = '', criteria, tasks } = readSpec(project, task);
  if (task.specPath && !existsSync(path)) return [`${task.id} names the spec ${task.specPath}, which is not read.`];
  if (criteria.length > 0 || tasks.length > 0 || !LIKE_A_CRITERION.test(withoutExamples(text))) return [];
  return [`${showPath(project, path)}: no criterion is read. Put them under the heading "Acceptance Criteria".`];
}
