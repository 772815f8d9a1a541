import { closeOpenRun, lastRun, saveOpenRun } from '../../state/autonomy/stored.js';
import { type Ending, type Skip, type Summary, writeSummary } from '../../state/autonomy/summary.js';
import type { Budget } from '../../state/config/autonomy-config.js';
import type { Project } from '../../state/project/project.js';
import type { StampedEvent } from '../../state/session/events.js';
import { clip, compactTime } from '../../state/text/phrases.js';
import type { Session } from '../platform/session.js';

const MOST_BLOCKS = 500;
const HEARTBEAT_MS = 3000;

/** The account of one run, from the session's events. It is stored as it grows, so that a kill does not lose it. */
export class SummaryRecorder {
  readonly summary: Summary;
  private savedAt = 0;

  constructor(
    private readonly session: Session,
    trigger: string,
    private readonly isShared: boolean,
  ) {
    const now = new Date().toISOString();
    this.summary = {
      runId: `${compactTime()}-${session.id.slice(0, 4)}`,
      startedAt: now,
      endedAt: now,
      trigger,
      completed: [],
      skippedTasks: [],
      queuedQuestions: [],
      decisions: [],
      blocks: [],
      costUsd: 0,
      turns: 0,
      restarts: 0,
      endReason: 'fatal-error',
      detail: 'wogi was killed. The next start takes the work up.',
      exitCode: 137,
    };
    this.save();
  }

  hear(event: StampedEvent, taskId: string | undefined = this.session.state.position.task?.id): void {
    const { summary } = this;
    if (event.type === 'task-started' || event.type === 'task-skipped' || event.type === 'task-completed')
      summary.skippedTasks = summary.skippedTasks.filter((skip) => skip.taskId !== event.taskId);
    if (event.type === 'task-completed') summary.completed.push(fieldsOf(event));
    else if (event.type === 'task-skipped') summary.skippedTasks.push(fieldsOf(event));
    else if (event.type === 'question') summary.queuedQuestions.push(fieldsOf(event));
    else if (event.type === 'note' && event.kind === 'decision') summary.decisions.push({ text: event.text, taskId });
    else if (event.type === 'restart') summary.restarts += 1;
    else if (event.type === 'verdict' && event.verdict.decision === 'deny' && summary.blocks.length < MOST_BLOCKS) {
      const { gate, target, reason } = event.verdict;
      summary.blocks.push({ gate, target: clip(target, 300), reason, taskId });
    } else return;
    this.save();
  }

  /** The time of the last save also shows when a killed wogi was last alive. */
  spend({ costUsd, turns }: Budget): void {
    Object.assign(this.summary, { costUsd: Number(costUsd.toFixed(6)), turns });
    if (Date.now() - this.savedAt > HEARTBEAT_MS) this.save();
  }

  /** `open` are all the tasks that are left. One that was skipped earlier keeps its ref, and the files that it left. */
  close(ending: Ending, open: Skip[]): void {
    const { summary, session } = this;
    const earlier = new Map(summary.skippedTasks.map((skip) => [skip.taskId, skip]));
    Object.assign(summary, ending, {
      endedAt: new Date().toISOString(),
      skippedTasks: open.map((skip) => ({
        ...earlier.get(skip.taskId),
        ...skip,
        left: earlier.get(skip.taskId)?.left ?? skip.left,
      })),
    });
    const path = session.tolerate('summary', () => fileSummary(session.project, session.id, summary, this.isShared));
    session.emit({ type: 'run-ended', summary, path });
  }

  private save(): void {
    const { session, summary, isShared } = this;
    this.savedAt = Date.now();
    session.tolerate('summary', () => saveOpenRun(session.project, { session: session.id, summary, isShared }));
  }
}

export function fileSummary(project: Project, session: string, summary: Summary, isShared: boolean): string {
  const path = writeSummary(project, summary, isShared);
  lastRun.write(project, { summary, path });
  closeOpenRun(project, session);
  return path;
}

const fieldsOf = <T extends StampedEvent>({
  type: _type,
  at: _at,
  session: _session,
  ...fields
}: T): Omit<T, 'type' | 'at' | 'session'> => fields;
