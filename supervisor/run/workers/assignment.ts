import { messageOf, UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { WorkerView } from '../../../state/session/events.js';
import { Mutex } from '../../../state/store/mutex.js';
import type { Task } from '../../../state/tasks/task.js';
import { clipMiddle, count, list } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { isSandboxOn } from '../../claude/settings/sandbox.js';
import { readSettingsStack } from '../../claude/settings/stack.js';
import { WorktreeDestination } from '../../landing/destinations/worktree.js';
import type { Refused } from '../../landing/files/refusals.js';
import type { Landing, LandingResult } from '../../landing/landing.js';
import { Withdrawn } from '../../landing/landing.js';
import { prepareWorktree } from '../../landing/worktrees/dependencies.js';
import { bringIncludedFiles } from '../../landing/worktrees/files/included.js';
import { gitFoldersOf } from '../../landing/worktrees/isolation/git-folders.js';
import { endIsolation, isolate } from '../../landing/worktrees/isolation/isolate.js';
import { RefMirror } from '../../landing/worktrees/isolation/ref-mirror.js';
import { WorktreeRecord } from '../../landing/worktrees/record.js';
import type { Source } from '../../landing/worktrees/worktree.js';
import { openWorktree, timeIn } from '../../landing/worktrees/worktree.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { CommandRunner } from '../../platform/run-command.js';
import type { Candidate } from '../../protocol/candidate.js';
import type { Tasks } from '../../protocol/task-changes.js';
import type { Job, Order, Report, StartWorker } from '../../protocol/worker.js';
import { packBundle } from '../../tasks/transfer/bundle.js';
import { applyUpdates } from '../../tasks/transfer/updates.js';
import type { LaunchSettings } from '../../verify/checks/consent.js';
import { withWorktreeCause, withWorktreeFlag } from './missing-files.js';
import type { Setback } from './setback.js';
import { setbackOf } from './setback.js';

export interface WorkerDeps extends Omit<CommandRunner, 'signal'> {
  project: Project;
  launch: LaunchSettings;
  bus: EventBus;
  config: Config;
  clock: Clock;
  tasks: Tasks;
  landing: Landing;
  startWorker: StartWorker;
}

export interface AssignmentDeps extends WorkerDeps {
  signal: AbortSignal;
  isPaused(): boolean;
  onReport(assignment: Assignment, report: Report): void;
  onViewChanged(): void;
}

/** A worker that has not reported for this long is stopped. */
const SILENCE_MS = 60_000;
const PAUSE_POLL_MS = 100;

/** One task's way through a worker: a worktree, the work, and the landing, with rework until it lands or the cap is reached. */
export class Assignment {
  private shown: WorkerView;
  private sendOrder: ((order: Order) => void) | undefined;
  private lastOrder: Order = 'resume';

  constructor(
    private readonly deps: AssignmentDeps,
    name: string,
    readonly task: Task,
  ) {
    this.shown = { name, taskId: task.id, title: task.title, member: task.member, state: 'starting' };
  }

  get view(): WorkerView {
    return this.shown;
  }

  order(order: Order): void {
    if (order !== this.lastOrder) this.sendOrder?.(order);
    this.lastOrder = order;
  }

  show(changes: Partial<WorkerView>): void {
    this.shown = { ...this.shown, ...changes };
    this.deps.onViewChanged();
  }

  async carryOut(source: Source): Promise<Setback | undefined> {
    const { project, bus, config, landing, launch } = this.deps;
    const isSandboxed = [project, source.project].some((each) =>
      isSandboxOn(readSettingsStack(each, launch.args, launch.policy)),
    );
    const options = { members: config.settings.members ?? [], isSandboxed };
    const tree = await landing.withBranches(() => openWorktree(project, source, this.task.id, options));
    try {
      return await this.workAndLand(source, new WorktreeRecord(project, tree));
    } finally {
      await bus.tolerateAsync('workers', () => endIsolation(tree));
    }
  }

  private async workAndLand(source: Source, record: WorktreeRecord): Promise<Setback | undefined> {
    if (record.tree.stage === 'new') {
      await prepareWorktree(source, record.tree, this.deps);
      record.save({ stage: 'idle', preparedAt: await timeIn(record.tree) });
    } else await bringIncludedFiles(record.tree, this.deps.signal);

    for (;;) {
      let setback: Setback = {};
      if (record.tree.stage !== 'finished') {
        await isolate(record.tree);
        setback = await this.work(source, record);
      }
      const { stage, completion, commands, terms } = record.tree;
      if (stage !== 'finished' || !completion) return withWorktreeCause(this.deps, source, record.tree, setback);

      // The work lands under the person's config and hooks, whatever the worker has done to its own.
      await isolate(record.tree);
      const flagged = await withWorktreeFlag(this.deps, source, record.tree, completion);
      const refusal = await this.land({ completion: flagged, commands, terms }, source, record);
      if (!refusal) return undefined;
      if (!(await this.mayRework(record, refusal))) return {};
    }
  }

  private work({ project: source, member }: Source, record: WorktreeRecord): Promise<Setback> {
    const { project, clock, signal, startWorker } = this.deps;
    const { task } = this;
    signal.throwIfAborted();
    const job: Job = {
      name: this.view.name,
      taskId: task.id,
      folder: record.tree.folder,
      gitFolder: gitFoldersOf(record.tree).own,
      barred: [project.workTree, source.workTree, project.worktrees],
      workspace: member && { root: project.root, member: member.name },
      bundle: record.tree.stage === 'working' ? undefined : packBundle(project, source, task.id),
    };

    return new Promise((resolve, reject) => {
      const watchSilence = (): (() => void) => clock.after(SILENCE_MS, () => this.order('stop'));
      const inOrder = new Mutex();
      const mirror = new RefMirror(record.tree);
      let cancelWatch = watchSilence();
      let lastNumber = 0;

      this.sendOrder = startWorker(job, (number, report) => {
        if (number <= lastNumber) return inOrder.idle();
        lastNumber = number;
        cancelWatch();
        if (report.type !== 'ended') cancelWatch = watchSilence();

        const stored = inOrder.run(() => this.take(report, record, mirror));
        stored.then(
          () => report.type === 'ended' && resolve(setbackOf(report)),
          (error) => {
            this.order('stop');
            reject(error);
          },
        );
        return stored;
      });
      this.sendOrder(this.lastOrder);
    });
  }

  private async take(report: Report, record: WorktreeRecord, mirror: RefMirror): Promise<void> {
    const { project, bus, tasks } = this.deps;
    if (report.type === 'alive') await bus.tolerateAsync('workers', () => mirror.update());
    if (report.type === 'alive' && record.tree.stage === 'idle') record.save({ stage: 'working' });

    const copies =
      'updates' in report && report.updates ? await applyUpdates(project, tasks, this.task.id, report.updates) : [];
    for (const copy of copies)
      this.warn(`you and its worker changed the same document. Yours stays, and the worker's is in ${copy}.`);

    if (report.type === 'finished') {
      const { completion, commands, terms, contents } = report.candidate;
      record.save({
        stage: 'finished',
        completion,
        commands,
        terms,
        proved: contents?.commit,
        outputs: contents?.outputs,
      });
    }
    if (report.type === 'ended') {
      this.sendOrder = undefined;
      if (record.tree.stage === 'working') record.save({ stage: 'idle' });
    }
    this.deps.onReport(this, report);
  }

  /** Returns why the work goes back to the worker, if it does. */
  private async land(candidate: Candidate, source: Source, record: WorktreeRecord): Promise<Refused | undefined> {
    const { clock, signal, tasks, landing, isPaused } = this.deps;
    this.show({ state: 'landing' });
    while (isPaused() && !signal.aborted) await clock.sleep(PAUSE_POLL_MS, signal);

    const destination = new WorktreeDestination({ ...this.deps, source }, record);
    const land = (): Promise<LandingResult> => landing.land(candidate, destination, { worker: this.view.name });
    const result = await land().catch((error) => {
      if (error instanceof Withdrawn)
        throw new UserError(`${error.message} Its work is on the branch ${record.tree.branch}.`);
      // The git of a wogi that was killed may still have been committing there.
      if (/cannot lock ref/.test(messageOf(error))) return land();
      throw error;
    });
    if (result.kind !== 'changed') return result.kind === 'refused' ? result : undefined;

    const refusal = `The person has changed what this task asks for, in ${list(result.files)}. Check your work against it as it is now.`;
    await tasks.apply({ type: 'send-back', id: this.task.id, refusal });
    return { kind: 'refused', reason: refusal };
  }

  /** Once the cap is reached, the task is blocked. */
  private async mayRework(record: WorktreeRecord, { reason: refusal, isOvertaken }: Refused): Promise<boolean> {
    const { config, tasks } = this.deps;
    const { branch, path, base } = record.tree;
    const { id, progress } = tasks.get(this.task.id);
    if (base !== progress.base) await tasks.apply({ type: 'progress', id, set: { mergedWith: base } });

    const reworks = record.tree.reworks + (isOvertaken ? 0 : 1);
    record.save({ stage: 'idle', completion: undefined, reworks });
    this.warn(oneLine(refusal.split('\n', 1)[0] ?? ''));
    if (reworks <= config.settings.autonomy.maxReworks) return true;

    const blockedReason = `it did not land in ${count(reworks, 'attempt')}, and its work is on the branch ${branch}, in ${path}. ${clipMiddle(oneLine(refusal), 800)}`;
    await tasks.apply({ type: 'edit', id: this.task.id, list: 'blocked', fields: { blockedReason } });
    record.save({ reworks: 0 });
    return false;
  }

  private warn(text: string): void {
    this.deps.bus.emit(
      { type: 'notice', level: 'warn', source: 'landing', text: `${this.task.id}: ${text}` },
      this.view.name,
    );
  }
}
