import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import type { Contents } from '../../../state/tasks/completion.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { dirtyPaths, headOf, onPaths } from '../../platform/git/repository.js';
import type { Candidate } from '../../protocol/candidate.js';
import { readCheckOutputs } from '../../safety/checkpoints/check-outputs.js';
import { Shadow } from '../../safety/checkpoints/shadow.js';
import { indexEditsOf, isEnabled } from '../files/index-edits.js';
import { hiddenFromGit, ignoredWork, leftOf } from '../files/left-out.js';
import type { Left } from '../files/own-files.js';
import { asGitStores, nameOf, pathOf } from '../files/own-files.js';
import { commitOffBranch, differences, setModes } from '../files/snapshot.js';
import { isSubagentCopy } from '../files/uncommitted.js';
import { entriesIn, stagedEntries } from '../git/entries.js';
import { ignoredAmong } from '../git/ignored.js';
import { addAll, LOCAL_SETTINGS } from '../worktrees/staging.js';
import type { OwnDestination, PublishResult } from './destination.js';

/** A worker's destination. It commits nothing: it hands the candidate to the scheduler, which lands it from the worktree. */
export class SchedulerDestination implements OwnDestination {
  constructor(
    private readonly project: Project,
    private readonly handOver: (candidate: Candidate) => Promise<void>,
  ) {}

  /** All that has changed in the worktree is the task's, except wogi's state and what the checks have written. */
  async otherFiles(): Promise<string[]> {
    const { project } = this;
    const outputs = await this.outputs();
    return [...(await dirtyPaths(project)).keys()]
      .filter((path) => !outputs.includes(path) && !isSubagentCopy(path))
      .map((path) => nameOf(project, path))
      .filter((name) => !isWithin(name, '.workflow') && !LOCAL_SETTINGS.includes(name));
  }

  async capture(state: TaskState): Promise<{ contents: Contents; left: Left }> {
    const { project } = this;
    const outputs = await this.outputs();
    const left = await this.readyIndex(state);
    const { base, commit } = await commitOffBranch(project, 'As checked', async (env) => {
      await addAll(project.workTree, env);
      if (outputs.length > 0) await onPaths(project, ['reset', '-q'], outputs, { env, accept: [1] });
    });
    return {
      left,
      contents: { base, commit, outputs, paths: base ? await differences(project.workTree, base, commit) : [] },
    };
  }

  async publish(candidate: Candidate): Promise<PublishResult> {
    await this.handOver(candidate);
    // The files are recorded where they land, and only if they do.
    return { kind: 'published', files: [] };
  }

  /** Gives the worktree's index the modes that git would not read from the disk. Returns what staging everything misses. */
  private async readyIndex(state: TaskState): Promise<Left> {
    const { project } = this;
    const git = { head: await entriesIn(project, await headOf(project)), staged: await stagedEntries(project) };
    const edits = await indexEditsOf(project, state.progress, git);
    await setModes(project, edits);

    const dirty = await dirtyPaths(project);
    const changed = Object.keys(state.progress.changed).map((name) => pathOf(project, name));
    const unlisted = changed.filter((path) => !dirty.has(path));
    const hidden = await hiddenFromGit(project, unlisted, await isEnabled(project, 'core.sparseCheckout', false));
    const reasons = new Map([...hidden, ...(await ignoredWork(project, state))]);

    const ignored = await ignoredAmong(project.workTree, edits.removed);
    for (const path of edits.removed.filter((each) => !ignored.has(each) && !changed.includes(each)))
      reasons.set(path, 'it stays tracked until git ignores it');
    return leftOf(project, reasons);
  }

  /** A file that had other changes before a check wrote to it holds work too, and is not among these. */
  private async outputs(): Promise<string[]> {
    const { project } = this;
    const outputs = Object.entries(readCheckOutputs(project));
    const committed = outputs.some(([, { before }]) => before) ? await entriesIn(project, 'HEAD') : undefined;
    const paths: string[] = [];
    for (const [name, { before }] of outputs) {
      const path = pathOf(project, name);
      if (!before || (await asGitStores(project, new Shadow(project), { path, before })) === committed?.get(path)?.id)
        paths.push(path);
    }
    return paths;
  }
}
