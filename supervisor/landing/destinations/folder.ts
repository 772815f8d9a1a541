import { rmSync, statSync } from 'node:fs';
import { messageOf } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion, Contents } from '../../../state/tasks/completion.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { printable } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { awaitIndex, dirtyPaths, headOf, identity, onPaths, repoGit } from '../../platform/git/repository.js';
import { HookRefusal } from '../../platform/git/run.js';
import type { Candidate } from '../../protocol/candidate.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import { commitMessage, findTaskCommit } from '../files/commit-message.js';
import { ownFiles } from '../files/own-files.js';
import { refusedByHook } from '../files/refusals.js';
import { differences, snapshotFiles } from '../files/snapshot.js';
import { commitState } from '../files/state-files.js';
import { uncommittedFiles } from '../files/uncommitted.js';
import type { CommitFacts, OwnDestination, PublishResult } from './destination.js';

/** How soon after a landing began its git took the index. */
const SAME_MOMENT_MS = 3000;

/** Commits a task's own files in the person's folder. What they have staged stays staged, and their hooks run. */
export class FolderDestination implements OwnDestination {
  /** A commit that was taken back because a hook changed it. If that version passes, the hooks need not run again. */
  private withdrawn: { commit: string; parent: string | undefined; subject: string } | undefined;

  constructor(
    private readonly project: Project,
    private readonly shadow: Shadow,
  ) {}

  async capture({ progress }: TaskState): Promise<CommitFacts & { contents?: Contents }> {
    const { project, shadow } = this;
    try {
      const { own, left } = await ownFiles(project, shadow, progress, await dirtyPaths(project));
      return {
        left,
        contents: await snapshotFiles(
          project,
          own.map(({ path }) => path),
        ),
      };
    } catch (error) {
      return failure(Object.keys(progress.changed), error);
    }
  }

  async publish({ completion, contents }: Candidate): Promise<PublishResult> {
    const { project } = this;
    if (!contents) return { kind: 'published' };

    try {
      await awaitIndex(project);
      const onDisk = await snapshotFiles(project, contents.paths);
      const files = await this.differing(onDisk.commit, contents);
      if (files.length > 0) return { kind: 'changed', files };

      const { base } = onDisk;
      const isCommitted = base ? (await this.differing(base, contents)).length === 0 : contents.paths.length === 0;
      if (isCommitted) return await this.published(undefined, completion);
      return await this.confirm(await this.commit(base, contents, completion), contents, completion);
    } catch (error) {
      if (error instanceof HookRefusal) return refusedByHook(error);
      return { kind: 'published', ...failure(completion.files, error) };
    }
  }

  /** The git of a wogi that was killed may have finished the commit, or died holding the index. */
  async resume(candidate: Candidate, since: number): Promise<PublishResult> {
    const { project } = this;
    const { completion, contents } = candidate;
    const lock = await awaitIndex(project);
    const lockedAt = lock && statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (lock && lockedAt && Math.abs(lockedAt - since) < SAME_MOMENT_MS) rmSync(lock, { force: true });

    const commit = await findTaskCommit(project.workTree, completion.taskId, completion.commit, since);
    if (!commit) return this.publish(candidate);
    return contents ? this.confirm(commit, contents, completion) : { kind: 'published', commit };
  }

  commitState(completion: Completion, spec: string): Promise<string | undefined> {
    return commitState(this.project, spec, completion);
  }

  private async commit(head: string | undefined, contents: Contents, completion: Completion): Promise<string> {
    const { project, withdrawn } = this;
    const isSameWork = withdrawn?.subject === subjectOf(completion, contents) && withdrawn.parent === head;
    if (isSameWork && (await this.differing(withdrawn.commit, contents)).length === 0) {
      await repoGit(project, ['update-ref', '-m', 'wogi: checked again', 'HEAD', withdrawn.commit, head ?? '']);
      return withdrawn.commit;
    }

    const dirty = await dirtyPaths(project);
    const added = contents.paths.filter((path) => dirty.get(path) === '??');
    try {
      if (added.length > 0) await onPaths(project, ['add', '--intent-to-add'], added);
      const args = ['commit', '--only', '--cleanup=whitespace', `--message=${commitMessage(completion)}`];
      await onPaths(project, args, contents.paths, { runsHooks: true, env: await identity(project) });
    } catch (error) {
      await this.resetIndex(added);
      throw error;
    }
    return repoGit(project, ['rev-parse', 'HEAD']);
  }

  /** A hook may have changed the files, as a formatter does. The checks have not seen that version. */
  private async confirm(commit: string, contents: Contents, completion: Completion): Promise<PublishResult> {
    const { project } = this;
    const files = await this.differing(commit, contents);
    const isNewest = (await headOf(project)) === commit;
    if (files.length === 0) {
      // With `--only`, what a hook stages reaches the commit and not the index.
      if (isNewest) await this.resetIndex(contents.paths);
      return this.published(commit, completion);
    }
    if (!isNewest)
      return { kind: 'published', commit, commitFault: `the checks did not see ${list(files)} as the commit has it` };

    await this.withdraw(commit, files, contents, completion);
    return { kind: 'changed', files };
  }

  private async withdraw(commit: string, files: string[], contents: Contents, completion: Completion): Promise<void> {
    const { project } = this;
    const parent =
      (await repoGit(project, ['rev-parse', '-q', '--verify', `${commit}^`], { accept: [1] })) || undefined;
    const target = parent ? ['HEAD', parent, commit] : ['-d', 'HEAD', commit];
    await repoGit(project, ['update-ref', '-m', 'wogi: to be checked again', ...target]);
    this.withdrawn = { commit, parent, subject: subjectOf(completion, contents) };

    // Some hooks change only what is staged. The checks need that version on disk.
    const changedOnDisk = await this.differing((await snapshotFiles(project, files)).commit, contents);
    const stagedOnly = files.filter((path) => !changedOnDisk.includes(path));
    if (stagedOnly.length > 0) await onPaths(project, ['restore', `--source=${commit}`], stagedOnly, { accept: [1] });
    await this.resetIndex(contents.paths);
  }

  private async published(commit: string | undefined, { left }: Completion): Promise<PublishResult> {
    const uncommitted = await uncommittedFiles(
      this.project,
      left.map(({ path }) => path),
    );
    return { kind: 'published', commit, uncommitted };
  }

  /** The task's files that a commit does not have as the checks saw them. */
  private async differing(commit: string, contents: Contents): Promise<string[]> {
    const all = new Set(await differences(this.project.workTree, commit, contents.commit));
    return contents.paths.filter((path) => all.has(path));
  }

  private async resetIndex(paths: string[]): Promise<void> {
    if (paths.length > 0) await onPaths(this.project, ['reset', '-q'], paths, { accept: [1, 128] });
  }
}

const subjectOf = ({ taskId }: Completion, { paths }: Contents): string => [taskId, ...paths].join('\0');

/** The task is complete all the same, and the run ends with exit code 3. */
const failure = (files: readonly string[], error: unknown): CommitFacts => ({
  left: files.map((path) => ({ path, why: 'the commit failed' })),
  commitFault: maskSecrets(printable(messageOf(error))),
});
