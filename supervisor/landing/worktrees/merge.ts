import { join, resolve } from 'node:path';
import { messageOf, UserError } from '../../../state/errors.js';
import { conflictLine } from '../../../state/files/text.js';
import type { Environment } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { list } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import { dirtyPaths, identity } from '../../platform/git/repository.js';
import type { GitOptions } from '../../platform/git/run.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';
import { commitMessage, findCommitAfter } from '../files/commit-message.js';
import type { Refused } from '../files/refusals.js';
import { describeUnstableFiles, droppedByHook, MOST_CHECK_ROUNDS, refusedByHook } from '../files/refusals.js';
import { differences } from '../files/snapshot.js';
import { isSubagentCopy } from '../files/uncommitted.js';
import { hasCommit } from '../git/has-commit.js';
import { HookRefusal, runCommit } from '../git/run-commit.js';
import { checkOutSubmodules } from './dependencies.js';
import type { RecheckDeps, RecheckRefusal } from './recheck.js';
import { runAgain } from './recheck.js';
import type { WorktreeRecord } from './record.js';
import { isCode, LOCAL_SETTINGS, restoreFrom, stageChanges, stageWork } from './staging.js';
import { changedSubmodules } from './submodule-changes.js';
import type { Source } from './worktree.js';

/** Turns a worker's finished work into one checked commit on top of the person's branch. It all happens in the worktree. */
export class WorktreeMerge {
  private author: Environment = {};

  constructor(
    private readonly deps: RecheckDeps,
    private readonly source: Source,
    private readonly record: WorktreeRecord,
  ) {}

  /** Returns why the work goes back to its worker, if it does. */
  async commitOnto(head: string, completion: Completion, spec: string): Promise<Refused | undefined> {
    const { path, base } = this.record.tree;
    this.author = await identity(this.source.project);

    const unresolved = (await this.unmerged()).filter((file) => conflictLine(realDisk.text(join(path, file)) ?? ''));
    if (unresolved.length > 0) return conflictIn(unresolved);

    await this.saveWork(completion.taskId, spec);
    const conflicts = await this.merge(head);
    if (conflicts.length > 0) return conflictIn(conflicts);

    const cause =
      base === head
        ? 'The files have changed since the checks ran. Now'
        : 'Other work has landed, and is merged into your worktree. Together with it,';
    return (
      (await this.recheck(head, completion, cause, base !== head)) ??
      (await this.squash(head, completion)) ??
      (await this.recheck(head, completion, 'A git hook has changed the files. After that,', false))
    );
  }

  async result(head: string): Promise<{ commit: string; files: string[]; isEmpty: boolean }> {
    const { path, folder } = this.record.tree;
    const files = nulSeparated(
      await this.git(['diff', '--name-only', '-z', '--relative', head, 'HEAD'], { cwd: folder }),
    );
    const commit = await this.git(['rev-parse', 'HEAD']);
    return { commit, files, isEmpty: (await differences(path, head, commit)).length === 0 };
  }

  private async saveWork(taskId: string, spec: string): Promise<void> {
    const { tree } = this.record;
    await stageWork(tree, this.source.project, spec);
    await this.git(['commit', '-q', '--allow-empty', '--no-gpg-sign', '-m', `Work on ${taskId}`]);

    const changed = await changedSubmodules(tree);
    if (changed.length > 0)
      throw new UserError(
        `It has changed ${list(changed)}, in a submodule or another repository, which wogi cannot land. The work is in ${tree.path}.`,
      );
    // Release 0.1.0 did not record what its workers' checks had seen.
    this.record.save({ proved: tree.proved ?? (await this.git(['rev-parse', 'HEAD'])), outputs: undefined });
  }

  /** Returns the files that conflict. */
  private async merge(head: string): Promise<string[]> {
    const { tree } = this.record;
    // After an amend or a rebase, git would take what the person removed for this task's own work.
    const isRewritten = (await this.git(['merge-base', tree.base, head], { accept: [1] })) !== tree.base;
    const base = isRewritten
      ? await this.git([
          'commit-tree',
          '--no-gpg-sign',
          '-m',
          'Rewritten',
          '-p',
          tree.base,
          '-p',
          head,
          `${head}^{tree}`,
        ])
      : head;

    await this.git(['merge', '-q', '--no-edit', '--no-gpg-sign', '--no-verify-signatures', '--ff', base], {
      accept: [1],
    });
    this.record.save({ base });
    await checkOutSubmodules(tree.source, tree.path);

    const conflicts = await this.unmerged();
    if (conflicts.length === 0) await this.git(['merge-base', '--is-ancestor', head, 'HEAD']);
    return conflicts;
  }

  /** Runs the commands that had passed, unless they passed on this very code. */
  private async recheck(
    head: string,
    { proof }: Completion,
    cause: string,
    isMerged: boolean,
  ): Promise<Refused | undefined> {
    const { commands, folder } = this.record.tree;
    let rewritten: string[] = [];
    for (let round = 0; !(await this.isProved()); round++) {
      if (round === MOST_CHECK_ROUNDS) return { kind: 'refused', reason: describeUnstableFiles(rewritten) };

      const checked = await this.git(['rev-parse', 'HEAD']);
      let refusal: RecheckRefusal | undefined;
      try {
        refusal = await runAgain(this.deps, this.source, { commands, folder, tolerated: proof.tolerated ?? [] });
      } finally {
        rewritten = await this.discardCheckOutputs(head);
      }
      if (refusal)
        return { kind: 'refused', reason: `${cause} ${refusal.words}`, isOvertaken: isMerged && !refusal.isFault };

      this.record.save({ proved: checked });
      if (rewritten.length > 0) await this.amend();
    }
    return undefined;
  }

  private async isProved(): Promise<boolean> {
    const { path, proved = '' } = this.record.tree;
    if (!(await hasCommit(path, proved))) return false;
    return !(await differences(path, proved, 'HEAD')).some((file) => isCode(this.record.tree, file));
  }

  /** Returns the task's own files that changed while the checks ran. Those are left staged. */
  private async discardCheckOutputs(head: string): Promise<string[]> {
    const { tree } = this.record;
    const own = await differences(tree.path, head, 'HEAD');
    const written = await stageChanges(tree);
    await restoreFrom(
      'HEAD',
      tree,
      written.filter((file) => !own.includes(file)),
    );
    return written.filter((file) => own.includes(file));
  }

  /** Makes the one commit, through the repository's hooks. */
  private async squash(head: string, completion: Completion): Promise<Refused | undefined> {
    const { source, path } = this.record.tree;
    const tip = await this.git(['rev-parse', 'HEAD']);
    this.record.save({ base: head });
    if ((await differences(path, head, tip)).length === 0) return undefined;

    // Husky keeps its hooks in an ignored folder, which no worktree has.
    const configured = await this.git(['config', '--type=path', 'core.hooksPath'], { accept: [1], seesHooks: true });
    const { project, settings } = this.source;
    const hooks = { seconds: settings.checkTimeoutSeconds, folder: configured && resolve(source, configured) };

    await this.git(['reset', '-q', '--soft', head]);
    try {
      await runCommit(project, [`--message=${commitMessage(completion)}`], { cwd: path, hooks });
    } catch (error) {
      // A post-commit hook may hang after the commit is made.
      if (!(await findCommitAfter(path, completion.taskId, head))) return this.takeBack(tip, error, completion);
    }

    const dropped = await this.droppedFiles(head, tip);
    if (dropped.length > 0) {
      await this.git(['reset', '-q', tip]);
      return droppedByHook(dropped);
    }

    // A hook that stages everything takes the lent settings too.
    const swept = (await differences(path, tip, 'HEAD')).filter(
      (file) => isSubagentCopy(file) || LOCAL_SETTINGS.some((name) => file.endsWith(name)),
    );
    if (swept.length > 0) {
      await this.git(['--literal-pathspecs', 'reset', '-q', tip, '--', ...swept], { accept: [1] });
      await this.amend();
    }

    // Some hooks change only what is staged. The checks need that version on disk.
    await this.git(['restore', '--', '.', ...LOCAL_SETTINGS.map((name) => `:!*${name}`)], { accept: [1] });
    return undefined;
  }

  /** The files that a hook has unstaged: the commit does not change them, and the disk still has the work. */
  private async droppedFiles(head: string, tip: string): Promise<string[]> {
    const { path } = this.record.tree;
    const committed = new Set(await differences(path, head, 'HEAD'));
    const missing = (await differences(path, head, tip)).filter((file) => !committed.has(file));
    const dirty = missing.length > 0 ? await dirtyPaths({ ...this.source.project, workTree: path }) : undefined;
    return missing.filter((file) => dirty?.has(file));
  }

  /** What is no hook's refusal is not for the worker to mend. The work stays finished. */
  private async takeBack(tip: string, error: unknown, completion: Completion): Promise<Refused> {
    await this.git(['reset', '-q', '--soft', tip]);
    if (error instanceof HookRefusal) return refusedByHook(error, completion);
    throw new UserError(
      `${messageOf(error)} The work is on the branch ${this.record.tree.branch}, and the next run lands it.`,
    );
  }

  private amend(): Promise<void> {
    return runCommit(this.source.project, ['--amend', '--no-edit'], { cwd: this.record.tree.path });
  }

  private async unmerged(): Promise<string[]> {
    return nulSeparated(await this.git(['diff', '--name-only', '-z', '--diff-filter=U']));
  }

  private async git(args: string[], options: Partial<GitOptions> = {}): Promise<string> {
    return fromBytes(await git(args, { cwd: this.record.tree.path, env: this.author, ...options }));
  }
}

const conflictIn = (files: string[]): Refused => ({
  kind: 'refused',
  reason: `Other work has landed, and conflicts with this in ${list(files, 20)}. The merge is under way in your worktree: resolve the markers so that both changes work.`,
});
