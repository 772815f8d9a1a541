import type { OpenRun } from '../../state/autonomy/stored.js';
import { readOpenRuns, saveOpenRun } from '../../state/autonomy/stored.js';
import type { Project } from '../../state/project/project.js';
import type { Completion } from '../../state/tasks/completion.js';
import { readLedger } from '../../state/tasks/ledger.js';
import type { RecoveryDeps } from '../landing/recovery.js';
import { removeLandedWorktrees, resumeLandings } from '../landing/recovery.js';
import { takeFromChecks } from '../safety/checkpoints/check-outputs.js';
import type { History } from '../safety/checkpoints/history.js';
import { workChanges } from '../safety/checkpoints/work-changes.js';
import { WorkTree } from '../safety/checkpoints/work-tree.js';
import { fileSummary } from './accounting/summary-recorder.js';

/** A claude outlives its wogi by a moment. What changes later than this is the person's doing. */
const OUTLIVES_MS = 10_000;
const LAST_CALLS = 20;

export interface KilledRunDeps extends RecoveryDeps {
  history: History;
  isRunning(session: string): boolean;
  killStrays(session: string): Promise<void>;
}

/** Clears up after wogis that were killed: their processes, uncounted changes, half-done landings and summaries. */
export async function recoverKilledRuns(deps: KilledRunDeps): Promise<void> {
  const { project, bus, config, isRunning } = deps;

  for (const run of readOpenRuns(project).filter(({ session }) => !isRunning(session))) {
    await bus.tolerateAsync('processes', () => deps.killStrays(run.session));
    if (run.isShared) {
      await countLastCalls(deps, run);
      await resumeLandings(
        deps,
        (owner) => owner === run.session,
        (completion) => addToSummary(project, run, completion),
      );
    }
    const summary = { ...run.summary, endedAt: new Date(run.aliveAt).toISOString() };
    await fileSummary(project, run.session, summary, run.isShared);
    bus.notice('warn', 'run', `Run ${summary.runId} was killed. Its work is kept.`);
  }

  // A run that a signal ended has its summary, and may still have been committing.
  if (config.settings.mode.name !== 'workflow') return;
  await resumeLandings(
    deps,
    (owner) => !isRunning(owner),
    ({ taskId, commit }) =>
      bus.notice(
        'info',
        'landing',
        `${taskId} was being landed when wogi ended, and is complete now${commit ? `, as ${commit.slice(0, 8)}` : ''}.`,
      ),
  );
  await removeLandedWorktrees(deps, (owner) => !isRunning(owner));
}

/** Stored at once, so that another kill does not lose it. */
function addToSummary(project: Project, { session, summary, isShared }: OpenRun, completion: Completion): void {
  const isOther = ({ taskId }: { taskId: string }): boolean => taskId !== completion.taskId;
  summary.completed = [...summary.completed.filter(isOther), completion];
  summary.skippedTasks = summary.skippedTasks.filter(isOther);
  saveOpenRun(project, { session, summary, isShared });
}

async function countLastCalls(
  { project, tasks, history }: KilledRunDeps,
  run: OpenRun & { aliveAt: number },
): Promise<void> {
  for (const record of (await history.list(LAST_CALLS)).reverse()) {
    const progress = record.task && record.session === run.session && readLedger(project).tasks[record.task];
    if (!record.task || !progress || Number(record.id) <= progress.counted) continue;

    const tree = new WorkTree(record.root);
    const inTime = record.changes?.filter(({ path }) => tree.changedAt(path) <= run.aliveAt + OUTLIVES_MS);
    const changes = takeFromChecks(project, workChanges(project, { ...record, changes: inTime }));
    await tasks.apply({ type: 'count-changes', id: record.task, checkpoint: record.id, changes });
  }
}
