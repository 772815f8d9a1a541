import { relative } from 'node:path';
import type { Ending } from '../../../state/autonomy/summary.js';
import { saveWorktree, type Worktree } from '../../../state/autonomy/worktrees.js';
import { messageOf, UserError } from '../../../state/errors.js';
import { rollUp } from '../../../state/plans/store.js';
import type { Environment } from '../../../state/project/project.js';
import type { WorkerView } from '../../../state/session/events.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { updateLedger, updateProgress } from '../../../state/tasks/ledger.js';
import { changeTask, findTask } from '../../../state/tasks/queue.js';
import { statusOfTask, type Task } from '../../../state/tasks/task.js';
import { count } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { amendWithState } from '../../landing/commit.js';
import { bringPackagesHome, prepareWorktree } from '../../landing/worktrees/dependencies.js';
import { bringOnto, fastForward, whyNotHere } from '../../landing/worktrees/merge.js';
import { openWorktree, removeWorktree, type Source } from '../../landing/worktrees/worktree.js';
import { awaitIndex, headOf } from '../../platform/git/repository.js';
import { git } from '../../platform/git/run.js';
import type { Mutex } from '../../platform/mutex.js';
import type { Session } from '../../platform/session.js';
import type { Order, Report, StartWorker } from '../../protocol/worker.js';
import { packOutward, unpackHomeward } from '../../tasks/bundle.js';
import { recordCompletion } from '../../tasks/phases/completion.js';
import type { Hold } from '../../tasks/queue-plan.js';
import { sendBack } from '../../tasks/state/needs.js';
import { readTaskState } from '../../tasks/state/task-state.js';
import { announceChange } from './consumer-check.js';

export interface PoolContext {
  session: Session;
  env: Environment;
  signal: AbortSignal;
  start: StartWorker;
  /** One task is integrated at a time. */
  integration: Mutex;
  /** Resolves when the run is not paused. */
  unpaused(): Promise<void>;
  hear(assignment: Assignment, report: Report): void;
  show(): void;
}

/** Why a task has not landed. Without a `hold`, its stored state says why. */
export interface Setback {
  hold?: Hold;
  ending?: Ending;
}

const CLAIM_MS = 60_000;

/** One task's way through a worker: a worktree, the work, and integration, with rework until it lands or the cap is reached. */
export class Assignment {
  view: WorkerView;
  private obey: ((order: Order) => void) | undefined;
  private standingOrder: Order = 'resume';

  constructor(
    private readonly yard: PoolContext,
    name: string,
    readonly task: Task,
  ) {
    this.view = { name, taskId: task.id, title: task.title, member: task.member, state: 'starting' };
  }

  order(order: Order): void {
    if (order !== this.standingOrder) this.obey?.(order);
    this.standingOrder = order;
  }

  /** Whether the person has blocked or dropped the task meanwhile. */
  get isWithdrawn(): boolean {
    return /blocked|backlog/.test(findTask(this.yard.session.project, this.task.id).list);
  }

  is(changes: Partial<WorkerView>): void {
    this.view = { ...this.view, ...changes };
    this.yard.show();
  }

  async carryOut(source: Source): Promise<Setback | undefined> {
    const { session, env, signal, integration } = this.yard;
    const { project, settings, branches } = session;
    const { task } = this;
    const tree = await branches.run(() => openWorktree(project, source, task.id, settings.members ?? []));
    const save = (changes: Partial<Worktree>): void => saveWorktree(project, Object.assign(tree, changes));
    if (tree.stage === 'new') {
      await prepareWorktree(source, tree, env, signal);
      save({ stage: 'idle' });
    }
    for (;;) {
      const setback = tree.stage === 'finished' ? undefined : await this.work(source, tree, save);
      const { completion } = tree;
      if (tree.stage !== 'finished' || !completion) return setback;
      this.is({ state: 'landing' });
      await this.yard.unpaused();
      const land = (): Promise<string | undefined> => this.land(source, tree, completion, save);
      const refusal = await integration.run(() =>
        // The git of a wogi that was killed may still have been committing there.
        land().catch((error) => (/cannot lock ref/.test(messageOf(error)) ? land() : Promise.reject(error))),
      );
      if (!refusal) return undefined;
      const standing = readTaskState(project, task.id);
      updateProgress(project, task.id, (draft) => sendBack(draft, standing, refusal));
      save({ stage: 'idle', completion: undefined, reworks: tree.reworks + 1 });
      session.emit(
        {
          type: 'notice',
          level: 'warn',
          source: 'landing',
          text: `${task.id}: ${oneLine(refusal.split('\n', 1)[0] ?? '')}`,
        },
        this.view.name,
      );
      if (tree.reworks <= settings.autonomy.maxReworks) continue;
      const blockedReason = `it did not land in ${count(tree.reworks, 'attempt')}, and its work is on the branch ${tree.branch}, in ${tree.path}. ${oneLine(refusal).slice(0, 200)}`;
      changeTask(project, task.id, 'blocked', { blockedReason });
      save({ reworks: 0 });
      return {};
    }
  }

  private work(
    { project: source, member }: Source,
    tree: Worktree,
    save: (changes: Partial<Worktree>) => void,
  ): Promise<Setback> {
    const { session, start, signal } = this.yard;
    const { project } = session;
    const { task, view } = this;
    signal.throwIfAborted();
    const job = {
      name: view.name,
      taskId: task.id,
      folder: tree.folder,
      barred: [project.workTree, source.workTree, project.worktrees],
      workspace: member && { root: project.root, member: member.name },
      baggage: tree.stage === 'working' ? undefined : packOutward(project, source, task.id),
    };
    return new Promise((resolve, reject) => {
      const claim = setTimeout(() => this.order('stop'), CLAIM_MS);
      const take = (report: Report): void => {
        claim.refresh();
        if (report.type === 'alive' && tree.stage === 'idle') save({ stage: 'working' });
        if ('baggage' in report && report.baggage) unpackHomeward(project, task.id, report.baggage);
        if (report.type === 'finished')
          save({ stage: 'finished', proved: undefined, completion: report.completion, commands: report.commands });
        this.yard.hear(this, report);
        if (report.type !== 'ended') return;
        clearTimeout(claim);
        this.obey = undefined;
        if (tree.stage === 'working') save({ stage: 'idle' });
        const { skip, ending } = report;
        const isOwn = skip && ['budget', 'no-progress', 'permissions'].includes(skip.cause);
        const isStored = skip && ['question', 'approval'].includes(skip.cause);
        resolve({
          ending,
          hold: isStored
            ? undefined
            : isOwn
              ? { cause: skip.cause, reason: skip.reason }
              : { cause: 'blocked', reason: ending.detail },
        });
      };
      this.obey = start(job, (report) => {
        try {
          take(report);
        } catch (error) {
          clearTimeout(claim);
          this.order('stop');
          reject(error);
        }
      });
      this.obey(this.standingOrder);
    });
  }

  /** Returns why the work goes back to the worker, if it does. */
  private async land(
    source: Source,
    tree: Worktree,
    completion: Completion,
    save: (changes: Partial<Worktree>) => void,
  ): Promise<string | undefined> {
    const { session, signal, env } = this.yard;
    const { project, branches } = session;
    const { task } = this;
    const inBranch = async (commit: string): Promise<boolean> =>
      (await git(['merge-base', commit, 'HEAD'], { cwd: tree.source, accept: [1, 128] })) === commit;
    const waitIf = (obstacle: string | undefined): void => {
      if (obstacle)
        throw new UserError(`${obstacle} The work is on the branch ${tree.branch}, and the next run lands it.`);
    };
    for (let isLanded = false; !isLanded; ) {
      signal.throwIfAborted();
      waitIf(await whyNotHere(tree));
      const head = (await headOf(source.project)) ?? '';
      // A kill may have come between the landing and its record.
      const isIn = tree.landing !== undefined && (await inBranch(tree.landing));
      const brought =
        isIn && tree.landing
          ? { commit: tree.landing, files: completion.files }
          : await bringOnto(head, tree, completion, source, {
              env,
              signal,
              save,
              spec: relative(project.root, readTaskState(project, task.id).spec.path),
            });
      if ('refusal' in brought) return brought.refusal;
      save({ landing: brought.commit });
      isLanded = await branches.run(async () => {
        await awaitIndex(source.project);
        if ((await headOf(source.project)) !== head) return false;
        if (this.isWithdrawn)
          throw new UserError(
            `It is ${statusOfTask(findTask(project, task.id))}. Its work is on the branch ${tree.branch}.`,
          );
        const obstacle = isIn
          ? undefined
          : ((await whyNotHere(tree)) ?? (await fastForward(tree.source, brought.commit)));
        // The person may have committed at that very moment.
        if (obstacle && (await headOf(source.project)) !== head) return false;
        waitIf(obstacle);
        await bringPackagesHome(tree).catch((error) => session.notice('warn', 'landing', messageOf(error)));
        const { progress, spec } = readTaskState(project, task.id);
        const landed = { ...completion, files: brought.files };
        if (source.member) announceChange(session, source.member, task, landed);
        recordCompletion(project, task, landed, progress);
        if (task.parent) rollUp(project);
        const commit = source.member ? brought.commit : await amendWithState(project, spec.path, brought.commit);
        session.emit({ type: 'task-completed', ...landed, commit }, this.view.name);
        updateLedger(project, (draft) => void delete draft.tasks[task.id]);
        return true;
      });
    }
    await branches.run(() => removeWorktree(project, tree, env));
    return undefined;
  }
}
