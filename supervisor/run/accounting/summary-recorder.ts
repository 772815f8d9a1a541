import { unreportedKept } from '../../../state/autonomy/kept.js';
import { closeOpenRun, lastRun, saveOpenRun } from '../../../state/autonomy/stored.js';
import { type Ending, type Summary, writeSummary } from '../../../state/autonomy/summary.js';
import type { Budget } from '../../../state/config/autonomy-config.js';
import type { Project } from '../../../state/project/project.js';
import type { StampedEvent } from '../../../state/session/events.js';
import { clip, compactTime } from '../../../state/text/phrases.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Leftovers } from '../agenda/agenda.js';
import { endingOf } from '../decisions/endings.js';

const MOST_BLOCKS = 500;
const HEARTBEAT_MS = 3000;

/** The account of one run, from the session's events. It is stored as it grows, so that a kill does not lose it. */
export class SummaryRecorder {
  readonly summary: Summary;
  private savedAt = 0;
  private isClosed = false;

  constructor(
    private readonly deps: { project: Project; bus: EventBus; clock: Clock },
    trigger: string,
    private readonly isShared: boolean,
  ) {
    const now = new Date(deps.clock.now()).toISOString();
    this.summary = {
      runId: `${compactTime(deps.clock.now())}-${deps.bus.id.slice(0, 4)}`,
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

  hear(event: StampedEvent, taskId: string | undefined = this.deps.bus.state.position.task?.id): void {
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
    if (this.deps.clock.now() - this.savedAt > HEARTBEAT_MS) this.save();
  }

  /** Without an `ending`, what is left decides it. `leftovers` is undefined if the queue could not be read. */
  async close(ending: Ending | undefined, leftovers: Leftovers | undefined): Promise<void> {
    const { summary } = this;
    const { project, bus, clock } = this.deps;
    const { open = summary.skippedTasks, ...additions } = leftovers ?? {};
    Object.assign(summary, additions);

    // A budget that ran out with the last task's last turn has stopped nothing.
    const hasStoppedNothing = ending?.exitCode === 4 && leftovers?.open.every(({ cause }) => cause !== 'unfinished');
    // A task that was skipped earlier keeps its ref, and the files that it left.
    const earlier = new Map(summary.skippedTasks.map((skip) => [skip.taskId, skip]));
    Object.assign(summary, ending && !hasStoppedNothing ? ending : endingOf(open, summary), {
      endedAt: new Date(clock.now()).toISOString(),
      skippedTasks: open.map((skip) => ({
        ...earlier.get(skip.taskId),
        ...skip,
        left: earlier.get(skip.taskId)?.left ?? skip.left,
      })),
    });

    this.isClosed = true;
    const path = await bus.tolerateAsync('summary', () => fileSummary(project, bus.id, summary, this.isShared));
    bus.emit({ type: 'run-ended', summary, path });
  }

  private save(): void {
    const { summary, isShared } = this;
    const { project, bus } = this.deps;
    if (this.isClosed) return;
    this.savedAt = this.deps.clock.now();
    bus.tolerate('summary', () => saveOpenRun(project, { session: bus.id, summary, isShared }));
  }
}

export async function fileSummary(
  project: Project,
  session: string,
  summary: Summary,
  isShared: boolean,
): Promise<string> {
  const unreported = unreportedKept.read(project);
  if (unreported) summary.kept = unreported.kept;

  const path = await writeSummary(project, summary, isShared);
  if (unreported) unreportedKept.clear(project);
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
