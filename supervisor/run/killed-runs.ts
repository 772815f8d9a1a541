import { type OpenRun, readOpenRuns } from '../../state/autonomy/stored.js';
import type { Completion } from '../../state/tasks/completion.js';
import { readLedger, updateLedger, updateProgress } from '../../state/tasks/ledger.js';
import { finishCommit } from '../landing/commit.js';
import { killStrays } from '../platform/processes.js';
import { runningSessions } from '../platform/running-sessions.js';
import type { Session } from '../platform/session.js';
import type { History } from '../safety/checkpoints/history.js';
import { countChanges, workChanges } from '../safety/checkpoints/work-changes.js';
import { WorkTree } from '../safety/checkpoints/work-tree.js';
import { readTaskState } from '../tasks/state/task-state.js';
import { fileSummary } from './summary-recorder.js';

/** A claude outlives its wogi by a moment. What changes later than this is the person's doing. */
const AFTERLIFE_MS = 10_000;
const LAST_CALLS = 20;

/** Clears up after a run whose wogi was killed: its processes, its uncounted changes, its commit and its summary. */
export async function recover(session: Session, history: History): Promise<void> {
  const { project } = session;
  const running = runningSessions(project).map(({ id }) => id);
  for (const run of readOpenRuns(project).filter((each) => !running.includes(each.session))) {
    killStrays(run.session);
    if (run.isShared) {
      await countLastCalls(session, history, run);
      const finished = await finishCommits(
        session,
        history,
        (owner) => owner === run.session,
        (id) => run.summary.completed.some(({ taskId }) => taskId === id),
      );
      run.summary.completed.push(...finished);
    }
    const summary = { ...run.summary, endedAt: new Date(run.aliveAt).toISOString() };
    fileSummary(project, run.session, summary, run.isShared);
    session.notice('warn', 'run', `Run ${summary.runId} was killed. Its work is kept.`);
  }
  // A run that a signal ended has its summary, and may still have been committing.
  if (session.settings.mode.name === 'workflow')
    await finishCommits(
      session,
      history,
      (owner) => !running.includes(owner),
      () => false,
    );
}

async function countLastCalls(
  { project }: Session,
  history: History,
  run: OpenRun & { aliveAt: number },
): Promise<void> {
  for (const record of (await history.list(LAST_CALLS)).reverse()) {
    const progress = record.task && record.session === run.session && readLedger(project).tasks[record.task];
    if (!record.task || !progress || Number(record.id) <= progress.counted) continue;
    const tree = new WorkTree(record.root);
    const changes = record.changes?.filter(({ path }) => tree.changedAt(path) <= run.aliveAt + AFTERLIFE_MS);
    updateProgress(project, record.task, (draft) =>
      countChanges(draft, record.id, workChanges(project, { ...record, changes })),
    );
  }
}

async function finishCommits(
  { project, settings }: Session,
  { shadow }: History,
  isDead: (owner: string) => boolean,
  isLanded: (id: string) => boolean,
): Promise<Completion[]> {
  const finished: Completion[] = [];
  for (const [id, { result, owner = '' }] of Object.entries(readLedger(project).tasks)) {
    const standing = result && isDead(owner) ? readTaskState(project, id) : undefined;
    if (!result || standing?.task.list !== 'recentlyCompleted') continue;
    if (!isLanded(id))
      finished.push({
        ...result,
        ...(settings.autonomy.commit && (await finishCommit(project, shadow, standing, result.summary))),
      });
    updateLedger(project, (draft) => void delete draft.tasks[id]);
  }
  return finished;
}
