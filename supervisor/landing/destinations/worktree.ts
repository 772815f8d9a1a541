import { relative } from 'node:path';
import { messageOf, UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import type { EventBus } from '../../platform/event-bus.js';
import { awaitIndex, headOf, isOnBranch } from '../../platform/git/repository.js';
import type { Candidate } from '../../protocol/candidate.js';
import type { Tasks } from '../../protocol/task-changes.js';
import { findTaskCommit } from '../files/commit-message.js';
import type { Refused } from '../files/refusals.js';
import { commitState } from '../files/state-files.js';
import { uncommittedFiles } from '../files/uncommitted.js';
import { copyNewPackages } from '../worktrees/dependencies.js';
import { fastForward, whyNotHere } from '../worktrees/fast-forward.js';
import { WorktreeMerge } from '../worktrees/merge.js';
import type { RecheckDeps } from '../worktrees/recheck.js';
import type { WorktreeRecord } from '../worktrees/record.js';
import type { Source } from '../worktrees/worktree.js';
import { removeWorktree } from '../worktrees/worktree.js';
import type { Destination, PublishResult } from './destination.js';

export interface WorktreeDeps extends RecheckDeps {
  /** The project that has the queue. The source is the same, or one of its workspace's members. */
  project: Project;
  source: Source;
  bus: EventBus;
  tasks: Tasks;
}

/** Brings a worker's finished work from its worktree onto the person's branch, as one commit. */
export class WorktreeDestination implements Destination {
  private prepared: { head: string; commit: string | undefined; files: string[]; isOnBranch?: boolean } | undefined;

  constructor(
    private readonly deps: WorktreeDeps,
    private readonly record: WorktreeRecord,
  ) {}

  async prepare({ completion }: Candidate): Promise<Refused | undefined> {
    const { deps, record } = this;
    const { landing, source: cwd } = record.tree;
    deps.signal.throwIfAborted();
    this.postponeIf(await whyNotHere(record.tree));

    const head = (await headOf(deps.source.project)) ?? '';
    // A kill may have come between the landing and its record.
    if (landing && (await isOnBranch(cwd, landing))) {
      this.prepared = { head, commit: landing, files: completion.files, isOnBranch: true };
      return undefined;
    }

    const spec = relative(deps.project.root, deps.tasks.get(completion.taskId).spec.path);
    const merge = new WorktreeMerge(deps, deps.source, record);
    const refusal = await merge.commitOnto(head, completion, spec);
    if (refusal) return refusal;

    const { commit, files, isEmpty } = await merge.result(head);
    record.save({ landing: commit });
    this.prepared = { head, commit: isEmpty ? undefined : commit, files };
    return undefined;
  }

  async publish(): Promise<PublishResult | 'overtaken'> {
    const { prepared } = this;
    const { tree } = this.record;
    const { project } = this.deps.source;
    await awaitIndex(project);
    if (!prepared || (await headOf(project)) !== prepared.head) return 'overtaken';

    const { commit, files } = prepared;
    if (commit && !prepared.isOnBranch) {
      const obstacle = (await whyNotHere(tree)) ?? (await fastForward(tree.source, commit));
      // The person may have committed at that very moment.
      if (obstacle && (await headOf(project)) !== prepared.head) return 'overtaken';
      this.postponeIf(obstacle);
    }
    return this.published(commit, files);
  }

  /** Work that is not on the branch yet stays finished in its worktree, and the next run with workers lands it. */
  async findPublished({ completion }: Candidate, since: number): Promise<PublishResult | undefined> {
    const { source, landing } = this.record.tree;
    const commit = await findTaskCommit(source, completion.taskId, landing, since);
    return commit ? this.published(commit, completion.files) : undefined;
  }

  /** A member's commit is in another repository than the queue. */
  async commitState(completion: Completion, spec: string): Promise<string | undefined> {
    const { project, source } = this.deps;
    return source.member ? completion.commit : commitState(project, spec, completion);
  }

  cleanUp(): Promise<void> {
    return removeWorktree(this.deps.project, this.record.tree, this.deps.env);
  }

  private async published(commit: string | undefined, files: string[]): Promise<PublishResult> {
    const { bus, source } = this.deps;
    await copyNewPackages(this.record.tree).catch((error) => bus.notice('warn', 'landing', messageOf(error)));
    return { kind: 'published', commit, files, uncommitted: await uncommittedFiles(source.project, []) };
  }

  private postponeIf(obstacle: string | undefined): void {
    if (obstacle)
      throw new UserError(
        `${obstacle} The work is on the branch ${this.record.tree.branch}, and the next run lands it.`,
      );
  }
}
