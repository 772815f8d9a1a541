import { hasWorktree, readWorktree } from '../../state/autonomy/worktrees.js';
import type { Completion } from '../../state/tasks/completion.js';
import { progressOf, readLedger } from '../../state/tasks/ledger.js';
import { readAllTasks } from '../../state/tasks/queue.js';
import type { TaskState } from '../../state/tasks/task-state.js';
import { isRepository } from '../platform/git/repository.js';
import type { Config } from '../platform/live-config.js';
import type { Candidate } from '../protocol/candidate.js';
import type { Shadow } from '../safety/checkpoints/shadow.js';
import type { Destination } from './destinations/destination.js';
import { NO_COMMIT } from './destinations/destination.js';
import { FolderDestination } from './destinations/folder.js';
import type { WorktreeDeps } from './destinations/worktree.js';
import { WorktreeDestination } from './destinations/worktree.js';
import { hasCommit } from './git/has-commit.js';
import type { Landing } from './landing.js';
import { WorktreeRecord } from './worktrees/record.js';
import { removeWorktree, sourceOf } from './worktrees/worktree.js';

export interface RecoveryDeps
  extends Pick<WorktreeDeps, 'project' | 'bus' | 'clock' | 'tasks' | 'env' | 'runCommand' | 'launch'> {
  config: Config;
  landing: Landing;
  shadow: Shadow;
}

/** Finishes the landings that the wogis for which `isDead` holds had begun.  */
export async function resumeLandings(
  deps: RecoveryDeps,
  isDead: (owner: string) => boolean,
  announce: (completion: Completion) => void,
): Promise<void> {
  const known = new Set(readAllTasks(deps.project).map(({ id }) => id));

  for (const [id, { result, owner = '' }] of Object.entries(readLedger(deps.project).tasks)) {
    if (!result || !isDead(owner) || !known.has(id)) continue;
    const state = deps.tasks.get(id);
    // Release 0.1.0 left no snapshot. A task that it had not recorded yet is checked again.
    if (!state.progress.landing && state.task.list !== 'recentlyCompleted') continue;

    // Without the files as the checks saw them, the task has to be checked again.
    const checked = !result.commit && !hasWorktree(deps.project, id) && state.progress.landing?.contents?.commit;
    if (checked && state.task.list !== 'recentlyCompleted' && !(await hasCommit(deps.project.workTree, checked))) {
      await deps.tasks.apply({ type: 'progress', id, unset: ['result', 'landing'] });
      continue;
    }

    const { candidate, since, destination } = await interrupted(deps, state, result);
    await deps.landing.resume(candidate, since, destination, { announce });
  }
}

/** A kill may have come after a task had landed, and before its worktree was removed. */
export async function removeLandedWorktrees(
  { project, env }: RecoveryDeps,
  isDead: (owner: string) => boolean,
): Promise<void> {
  const ledger = readLedger(project);
  for (const { id, list } of readAllTasks(project)) {
    const tree = list === 'recentlyCompleted' && hasWorktree(project, id) ? readWorktree(project, id) : undefined;
    if (tree?.landing && tree.stage === 'finished' && isDead(progressOf(ledger, id).owner ?? ''))
      await removeWorktree(project, tree, env);
  }
}

async function interrupted(
  deps: RecoveryDeps,
  state: TaskState,
  completion: Completion,
): Promise<{ candidate: Candidate; since: number; destination: Destination }> {
  const { project, config } = deps;
  const { landing } = state.progress;
  const candidate = { completion, contents: landing?.contents, terms: landing?.terms, commands: [] };
  const since = landing?.since ?? Date.parse(String(state.task.stored.completedAt));

  const tree = readWorktree(project, state.id);
  if (tree) {
    const source = await sourceOf(project, config.settings, state.task, deps.env);
    const worktreeDeps = { ...deps, source, signal: new AbortController().signal };
    return { candidate, since, destination: new WorktreeDestination(worktreeDeps, new WorktreeRecord(project, tree)) };
  }

  const folder = new FolderDestination(project, deps.shadow, config);
  if (landing) return { candidate, since, destination: landing.contents ? folder : NO_COMMIT };

  // Release 0.1.0 kept no snapshot of the files, and committed them as it found them.
  if (!config.settings.autonomy.commit || !isRepository(project)) return { candidate, since, destination: NO_COMMIT };
  const { contents, left = [], commitFault } = await folder.capture(state);
  return {
    candidate: { ...candidate, contents, completion: { ...completion, left, commitFault } },
    since,
    destination: folder,
  };
}
