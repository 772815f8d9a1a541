import { rmSync, statSync } from 'node:fs';
import type { Coverage } from '../../../gates/facts/facts.js';
import { messageOf, UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion, Contents } from '../../../state/tasks/completion.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { printable } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { awaitIndex, dirtyPaths, headOf, isMerging, onPaths, repoGit } from '../../platform/git/repository.js';
import type { Config } from '../../platform/live-config.js';
import type { Candidate } from '../../protocol/candidate.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import { amendWithout, catchUpIndex, commitEntries, withdraw } from '../files/commit-entries.js';
import { commitMessage, findCommitAfter, findTaskCommit } from '../files/commit-message.js';
import { nameOf } from '../files/own-files.js';
import { droppedByHook, refusedByHook } from '../files/refusals.js';
import { changedOnDisk, differences, parentCommit, snapshotFiles } from '../files/snapshot.js';
import { commitState } from '../files/state-files.js';
import { sortTaskFiles } from '../files/task-files.js';
import { COMMIT_FAILED, uncommittedFiles } from '../files/uncommitted.js';
import type { Entries } from '../git/entries.js';
import { entriesIn, pick, stage, stagedEntries } from '../git/entries.js';
import { HookRefusal } from '../git/run-commit.js';
import type { Captured, CommitFacts, OwnDestination, PublishResult } from './destination.js';

/** How things stood before a commit. */
interface Before {
  /** All that the index held. */
  index: Entries;
  isPersons(path: string): boolean;
}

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
    private readonly config: Config,
  ) {}

  async otherFiles({ id }: TaskState): Promise<string[]> {
    return (this.addedByHooks.get(id) ?? []).map((path) => nameOf(this.project, path));
  }

  async capture(state: TaskState, coverage?: Coverage): Promise<Captured> {
    const { project, shadow } = this;
    try {
      const { paths, edits, left, local } = await sortTaskFiles(project, shadow, state, coverage);
      const all = new Set([...paths, ...(this.addedByHooks.get(state.id) ?? [])]);
      const flags = local.length > 0 ? [`wrote ${list(local)}, which git ignores and the commit leaves out`] : [];
      return { left, flags, contents: await snapshotFiles(project, [...all], { edits }) };
    } catch (error) {
      return failure(Object.keys(state.progress.changed), error);
    }
  }

  async publish({ completion, contents }: Candidate): Promise<PublishResult | 'overtaken'> {
    const { project } = this;
    if (!contents) return { kind: 'published' };

    try {
      // A commit would conclude it. Nor are the task's changes counted meanwhile, so all that differs is named.
      if (isMerging(project.workTree)) {
        const fault = new UserError('a merge or a rebase is under way in your folder');
        return {
          kind: 'published',
          ...failure(completion.files, fault),
          uncommitted: await this.uncommitted(completion),
        };
      }

      await awaitIndex(project);
      const files = await changedOnDisk(project, contents);
      if (files.length > 0) return { kind: 'changed', files };

      const base = await headOf(project);
      const isCommitted = base ? (await this.differing(base, contents)).length === 0 : contents.paths.length === 0;
      return isCommitted ? await this.published(undefined, completion) : await this.land(base, contents, completion);
    } catch (error) {
      if (error instanceof HookRefusal) return refusedByHook(error, completion);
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

    const index = await entriesIn(project, await parentCommit(project, commit));
    return this.confirm(commit, contents, completion, { index, isPersons: () => true });
  }

  commitState(completion: Completion, spec: string): Promise<string | undefined> {
    return commitState(this.project, spec, completion);
  }

  /** The files are staged first, so that the index agrees with the commit even if wogi is killed meanwhile. */
  private async land(
    base: string | undefined,
    contents: Contents,
    completion: Completion,
  ): Promise<PublishResult | 'overtaken'> {
    const { project } = this;
    const [dirty, head, staged, checked] = await Promise.all([
      dirtyPaths(project),
      entriesIn(project, base),
      stagedEntries(project),
      entriesIn(project, contents.commit),
    ]);
    // Git lists a repository inside the work tree with a slash.
    const isPersons = (path: string): boolean => dirty.has(path) || dirty.has(`${path}/`);
    const before = { index: new Map([...head, ...staged]), isPersons };
    const entries = pick(checked, contents.paths);
    const unstage = (): Promise<void> => stage(project, pick(before.index, contents.paths));

    await stage(project, entries);
    const commit = await this.commit(base, entries, contents, completion).catch(async (error) => {
      await unstage();
      throw error;
    });
    // On top of a commit that the person has made this very moment, it would take their change back.
    if ((await parentCommit(project, commit)) !== base) {
      await withdraw(project, commit);
      await unstage();
      return 'overtaken';
    }
    return this.confirm(commit, contents, completion, before);
  }

  private async commit(
    head: string | undefined,
    entries: Entries,
    contents: Contents,
    completion: Completion,
  ): Promise<string> {
    const { project, withdrawn, config } = this;
    const isSameWork = withdrawn?.subject === subjectOf(completion, contents) && withdrawn.parent === head;
    if (isSameWork && (await this.differing(withdrawn.commit, contents)).length === 0) {
      await repoGit(project, ['update-ref', '-m', 'wogi: checked again', 'HEAD', withdrawn.commit, head ?? '']);
      return withdrawn.commit;
    }

    const hooks = { seconds: config.settings.checkTimeoutSeconds };
    // A post-commit hook may hang after the commit is made, or make another.
    const find = (): Promise<string | undefined> => findCommitAfter(project.workTree, completion.taskId, head);
    try {
      await commitEntries(project, head, entries, [`--message=${commitMessage(completion)}`], hooks);
    } catch (error) {
      if (!(await find())) throw error;
    }
    return (await find()) ?? repoGit(project, ['rev-parse', 'HEAD']);
  }

  /**
   * A hook may have changed the files, as a formatter does, or added others. The checks have not seen that, so the commit
   * is taken back. What the hook has swept up of the person's changes is taken out.
   */
  private async confirm(
    made: string,
    contents: Contents,
    completion: Completion,
    { index, isPersons }: Before,
  ): Promise<PublishResult> {
    const { project } = this;
    const own = new Set(contents.paths);
    const others = (await differences(project.workTree, made)).filter((path) => !own.has(path));
    const changed = await this.differing(made, contents);
    const head = await headOf(project);
    if (head && head !== made) {
      await catchUpIndex(project, head, [...own, ...(await differences(project.workTree, made, head))], index);
      const unchecked = [...changed, ...others];
      const commitFault =
        unchecked.length > 0 ? `the checks did not see ${list(unchecked)} as the commit has it` : undefined;
      return { kind: 'published', commit: made, commitFault };
    }

    const commit = await amendWithout(project, made, others.filter(isPersons));
    const added = others.filter((path) => !isPersons(path));
    const files = [...changed, ...added];
    if (files.length === 0) {
      this.addedByHooks.delete(completion.taskId);
      return this.published(commit, completion);
    }

    const paths = [...contents.paths, ...added];
    const parent = await withdraw(project, commit);
    await stage(project, pick(index, contents.paths));

    const rewritten = await this.differing((await snapshotFiles(project, files)).commit, { ...contents, paths });
    const stagedOnly = files.filter((path) => !rewritten.includes(path));
    const committed = await differences(project.workTree, commit);
    const dropped = stagedOnly.filter((path) => !committed.includes(path));
    if (dropped.length > 0) return droppedByHook(dropped);

    // Some hooks change only what is staged. The checks need that version on disk.
    if (stagedOnly.length > 0) await onPaths(project, ['restore', `--source=${commit}`], stagedOnly, { accept: [1] });
    this.addedByHooks.set(completion.taskId, [...(this.addedByHooks.get(completion.taskId) ?? []), ...added]);
    this.withdrawn = { commit, parent, subject: subjectOf(completion, { ...contents, paths }) };
    return { kind: 'changed', files };
  }

  private async published(commit: string | undefined, completion: Completion): Promise<PublishResult> {
    return { kind: 'published', commit, uncommitted: await this.uncommitted(completion) };
  }

  private uncommitted({ left }: Completion): Promise<string[] | undefined> {
    return uncommittedFiles(
      this.project,
      left.map(({ path }) => path),
    );
  }

  /** The task's files that a commit does not have as the checks saw them. */
  private async differing(commit: string, contents: Contents): Promise<string[]> {
    const all = new Set(await differences(this.project.workTree, commit, contents.commit));
    return contents.paths.filter((path) => all.has(path));
  }
}

const subjectOf = ({ taskId }: Completion, { paths }: Contents): string => [taskId, ...paths.toSorted()].join('\0');

/** Nothing that the agent can mend. The task leaves the queue, and waits for the person. */
const failure = (files: readonly string[], error: unknown): CommitFacts => ({
  left: files.map((path) => ({ path, why: COMMIT_FAILED })),
  commitFault: maskSecrets(printable(messageOf(error))),
});
