import { cp } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import type { Contents } from '../../../state/tasks/completion.js';
import { dirtyPaths, gitPath, onPaths, repoGit } from '../../platform/git/repository.js';
import type { Candidate } from '../../protocol/candidate.js';
import { readCheckOutputs } from '../../safety/checkpoints/check-outputs.js';
import { Shadow } from '../../safety/checkpoints/shadow.js';
import { asGitStores, blobsIn } from '../files/own-files.js';
import { commitOffBranch, differences } from '../files/snapshot.js';
import { LOCAL_SETTINGS } from '../worktrees/staging.js';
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
      .filter((path) => !outputs.includes(path))
      .map((path) => relative(project.root, join(project.workTree, path)))
      .filter((name) => !isWithin(name, '.workflow') && !LOCAL_SETTINGS.includes(name));
  }

  async capture(): Promise<{ contents: Contents }> {
    const { project } = this;
    const outputs = await this.outputs();
    const { base, commit } = await commitOffBranch(project, 'As checked', async (env) => {
      // Git compares the index's own time with those in it, to find files that changed within the same moment.
      await cp(await gitPath(project, 'index'), env.GIT_INDEX_FILE, { preserveTimestamps: true });
      await repoGit(project, ['add', '-A'], { env });
      if (outputs.length > 0) await onPaths(project, ['reset', '-q'], outputs, { env, accept: [1] });
    });
    return {
      contents: { base, commit, outputs, paths: base ? await differences(project.workTree, base, commit) : [] },
    };
  }

  async publish(candidate: Candidate): Promise<PublishResult> {
    await this.handOver(candidate);
    // The files are recorded where they land, and only if they do.
    return { kind: 'published', files: [] };
  }

  /** A file that had other changes before a check wrote to it holds work too, and is not among these. */
  private async outputs(): Promise<string[]> {
    const { project } = this;
    const outputs = Object.entries(readCheckOutputs(project));
    const committed = outputs.some(([, { before }]) => before) ? await blobsIn(project, 'HEAD') : undefined;
    const paths: string[] = [];
    for (const [name, { before }] of outputs) {
      const path = relative(project.workTree, join(project.root, name));
      if (!before || (await asGitStores(project, new Shadow(project), { path, before })) === committed?.get(path))
        paths.push(path);
    }
    return paths;
  }
}
