import type { Settings } from '../../../gates/facts/settings.js';
import { hasWorktree } from '../../../state/autonomy/worktrees.js';
import type { Project } from '../../../state/project/project.js';
import type { Task } from '../../../state/tasks/task.js';
import { readTaskState } from '../state/read-state.js';

/** A plan is made where the queue is, and a task with edits in the person's folder stays there. Workers take the rest. */
export function isForWorkers(project: Project, settings: Settings, task: Task, currentId: string | undefined): boolean {
  if (task.member || hasWorktree(project, task.id)) return true;
  if (settings.members || task.id === currentId) return false;

  const { path, progress } = readTaskState(project, task.id);
  const isPlan =
    path.some(({ needs }) => needs.includes('graph')) ||
    (!task.workflow && !task.plan && settings.defaultWorkflow.name === 'plan-execute');
  return !isPlan && Object.keys(progress.changed).length === 0;
}
