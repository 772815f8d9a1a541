import { followsOn } from '../../../gates/prompts/follow-up.js';
import { writeLogEntry } from '../../../state/memory/request-log.js';
import type { Project } from '../../../state/project/project.js';
import type { FollowUp, Progress } from '../../../state/tasks/ledger.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { readTasks } from '../../../state/tasks/queue.js';
import { readSpec } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import type { Clock } from '../../platform/clock.js';
import { headOf, isRepository } from '../../platform/git/repository.js';
import type { StartDeps } from '../phases/starting.js';
import { unacceptedProgress } from '../queue/finished.js';
import { changeTask } from '../store/queue.js';

/** After this long, a task has not "just" been finished. */
const RECENT_MS = 4 * 3_600_000;
const MOST_ROUNDS = 10;

interface Finished {
  task: Task;
  progress: Progress;
}

/** The task that was finished last, if an edit of these files, for the present request, follows on from it. */
export async function finishedBefore(
  { project, routing, clock }: StartDeps & { clock: Clock },
  files: readonly string[],
): Promise<Finished | undefined> {
  const { finished } = readLedger(project);
  const task = finished && readTasks(project).find(({ id }) => id === finished.id);
  if (!finished || task?.list !== 'recentlyCompleted' || clock.now() - finished.at > RECENT_MS) return undefined;

  const { progress } = finished;
  const prompt = routing.wording;
  const follows =
    task.prompts.includes(prompt) ||
    (followsOn(prompt, [task.title, ...task.prompts]) ?? (await editsUncommittedWork(project, progress, files)));
  return follows ? { task, progress } : undefined;
}

async function editsUncommittedWork(project: Project, progress: Progress, files: readonly string[]): Promise<boolean> {
  const rounds = [...(progress.followUp?.rounds ?? []), progress.changed];
  if (!rounds.some((changed) => files.some((file) => Object.hasOwn(changed, file)))) return false;
  return !isRepository(project) || ((await headOf(project)) ?? '') === progress.base;
}

/**
 * Work that still waits for the person's word is taken up again, and judged together with what is added to it. Work that
 * has been accepted stays so, and the follow-up is judged by itself.
 */
export async function reopen(
  { project, current }: StartDeps,
  { task, progress }: Finished,
  request: Pick<FollowUp, 'title' | 'type' | 'prompts'>,
): Promise<void> {
  const unaccepted = task.unverified.length > 0 ? unacceptedProgress(project, task.id) : undefined;
  const followUp: FollowUp = {
    ...request,
    spec: readSpec(project, task).hash,
    outcome: typeof task.stored.outcome === 'string' ? task.stored.outcome : undefined,
    rounds: [...(progress.followUp?.rounds ?? []), progress.changed].slice(-MOST_ROUNDS),
  };

  await changeTask(project, task.id, 'ready', {
    prompts: [...new Set([...task.prompts, ...request.prompts])],
    unverifiedCriteria: undefined,
    outcome: undefined,
    howToTry: undefined,
    completedAt: undefined,
  });
  if (unaccepted) await writeLogEntry(project, task, { Unverified: 'none; the work was taken up again' });

  const asksForTests = request.prompts.some((prompt) => /\btest/i.test(prompt));
  const resumed: Partial<Progress> = unaccepted
    ? { ...unaccepted, doubted: { changed: progress.changed, asksForTests } }
    : { followUp, workflow: progress.workflow, phase: 'coding', skipsPlanning: true, isOpenedByEdit: true };
  await current.start(task.id, {}, (draft) => Object.assign(draft, resumed, { owner: draft.owner }));
}
