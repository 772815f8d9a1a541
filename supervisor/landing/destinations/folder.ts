import { rmSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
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
import { amendWithout, differences, parentCommit, snapshotFiles } from '../files/snapshot.js';
import { commitState } from '../files/state-files.js';
import { uncommittedFiles } from '../files/uncommitted.js';
import type { CommitFacts, OwnDestination, PublishResult } from './destination.js';

/** How soon after a landing began its git took the index. */
const SAME_MOMENT_MS = 3000;

/** Commits a task's own files in the person's folder. What they have staged stays staged, and their hooks run. */
export class FolderDestination implements OwnDestination {
  /** A commit that was taken back because a hook changed it. If that version passes, the hooks need not run again. */
  private withdrawn: { commit: string; parent: string | undefined; subject: string } | undefined;

  /** For a task, the files that its commit's hooks have changed and added to it. */
  private readonly addedByHooks = new Map<string, string[]>();

  constructor(
    private readonly project: Project,
    private readonly shadow: Shadow,
  ) {}

  async otherFiles({ id }: TaskState): Promise<string[]> {
    const { root, workTree } = this.project;
    return (this.addedByHooks.get(id) ?? []).map((path) => relative(root, join(workTree, path)));
  }

  async capture({ id, progress }: TaskState): Promise<CommitFacts & { contents?: Contents }> {
    const { project, shadow } = this;
    try {
      const { own, left } = await ownFiles(project, shadow, progress, await dirtyPaths(project));
      const paths = new Set([...own.map(({ path }) => path), ...(this.addedByHooks.get(id) ?? [])]);
      return { left, contents: await snapshotFiles(project, [...paths]) };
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

      const dirty = await dirtyPaths(project);
      const commit = await this.commit(base, contents, completion, dirty);
      return await this.confirm(commit, contents, completion, (path) => dirty.has(path));
    } catch (error) {
      if (error instanceof HookRefusal) return refusedByHook(error);
      return { kind: 'published', ...failure(completion.files, error) };
    }
  }

  /** The git of a wogi that was killed may have finished the commit, or died holding the index. */
  async findPublished({ completion, contents }: Candidate, since: number): Promise<PublishResult | undefined> {
    const { project } = this;
    const lock = await awaitIndex(project);
    const lockedAt = lock && statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (lock && lockedAt && Math.abs(lockedAt - since) < SAME_MOMENT_MS) rmSync(lock, { force: true });

    const commit = await findTaskCommit(project.workTree, completion.taskId, completion.commit, since);
    if (!commit) return undefined;
    // Once the commit is on record it has been confirmed, and wogi's state may have been added to it.
    if (!contents || completion.commit) return { kind: 'published', commit };
    return this.confirm(commit, contents, completion, () => true);
  }

  commitState(completion: Completion, spec: string): Promise<string | undefined> {
    return commitState(this.project, spec, completion);
  }

  private async commit(
    head: string | undefined,
    contents: Contents,
    completion: Completion,
    dirty: Map<string, string>,
  ): Promise<string> {
    const { project, withdrawn } = this;
    const isSameWork = withdrawn?.subject === subjectOf(completion, contents) && withdrawn.parent === head;
    if (isSameWork && (await this.differing(withdrawn.commit, contents)).length === 0) {
      await repoGit(project, ['update-ref', '-m', 'wogi: checked again', 'HEAD', withdrawn.commit, head ?? '']);
      return withdrawn.commit;
    }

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

  /**
   * A hook may have changed the files, as a formatter does, or added others. The checks have not seen that, so the commit
   * is taken back. What the hook has swept up of the person's changes is taken out.
   */
  private async confirm(
    made: string,
    contents: Contents,
    completion: Completion,
    isPersons: (path: string) => boolean,
  ): Promise<PublishResult> {
    const { project } = this;
    const own = new Set(contents.paths);
    const others = (await differences(project.workTree, made)).filter((path) => !own.has(path));
    const changed = await this.differing(made, contents);
    if ((await headOf(project)) !== made) {
      const unchecked = [...changed, ...others];
      const commitFault =
        unchecked.length > 0 ? `the checks did not see ${list(unchecked)} as the commit has it` : undefined;
      return { kind: 'published', commit: made, commitFault };
    }

    const commit = await amendWithout(project, made, others.filter(isPersons));
    const added = others.filter((path) => !isPersons(path));
    const files = [...changed, ...added];
    if (files.length === 0) {
      // With `--only`, what a hook stages reaches the commit and not the index.
      await this.resetIndex(contents.paths);
      this.addedByHooks.delete(completion.taskId);
      return this.published(commit, completion);
    }

    this.addedByHooks.set(completion.taskId, [...(this.addedByHooks.get(completion.taskId) ?? []), ...added]);
    await this.withdraw(commit, files, { ...contents, paths: [...contents.paths, ...added] }, completion);
    return { kind: 'changed', files };
  }

  private async withdraw(commit: string, files: string[], contents: Contents, completion: Completion): Promise<void> {
    const { project } = this;
    const parent = await parentCommit(project, commit);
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

const subjectOf = ({ taskId }: Completion, { paths }: Contents): string => [taskId, ...paths.toSorted()].join('\0');

/** The task is complete all the same, and the run ends with exit code 3. */
const failure = (files: readonly string[], error: unknown): CommitFacts => ({
  left: files.map((path) => ({ path, why: 'the commit failed' })),
  commitFault: maskSecrets(printable(messageOf(error))),
});
