import { dirname, relative } from 'node:path';
import type { Effect, Write } from '../../../gates/effects/effect.js';
import { movesTree, ofKind } from '../../../gates/effects/effect.js';
import { isDisposableName } from '../../../gates/facts/coverage.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { nameOf } from '../../landing/files/own-files.js';
import type { Staging } from '../../landing/files/staging-watch.js';
import { readStaging, stagedBetween } from '../../landing/files/staging-watch.js';
import { isNobodysWork } from '../../landing/files/uncommitted.js';
import type { EventBus } from '../../platform/event-bus.js';
import { dirtyPaths, isRepository } from '../../platform/git/repository.js';
import { fromBytes, toBytes } from '../../platform/git/run.js';
import type { Checkpoint } from '../../safety/checkpoints/records.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';

/** The clock of a file system lags a little. */
const CLOCK_SLACK_MS = 1000;

/** In a run, notes what a call does that matters to the task's commit, and that is not among its checkpoint's changes. */
export class CommitWatch {
  private taskId: string | undefined;
  /** By the call's id. A refused call gets no result, so these are dropped with their task. */
  private readonly before = new Map<string, Staging>();
  /** The files that had uncommitted changes before git moved the tree. A later `git stash pop` only brings those back. */
  private readonly wereDirty = new Set<string>();

  constructor(private readonly deps: { project: Project; bus: EventBus; current: CurrentTask }) {}

  async beforeCall(id: string, effects: readonly Effect[]): Promise<void> {
    const { project, bus, current } = this.deps;
    if (this.taskId !== current.state?.id) {
      this.taskId = current.state?.id;
      this.before.clear();
      this.wereDirty.clear();
    }
    if (!this.taskId || !bus.state.run || !hasGitChangeSomething(effects) || !isRepository(project)) return;

    await bus.tolerateAsync('landing', async () => {
      if (movesTree(effects)) for (const path of (await dirtyPaths(project)).keys()) this.wereDirty.add(path);
      this.before.set(id, await readStaging(project));
    });
  }

  async afterCall(id: string, effects: readonly Effect[]): Promise<void> {
    const { project, bus } = this.deps;
    const before = this.before.get(id);
    if (!before) return;
    this.before.delete(id);

    await bus.tolerateAsync('landing', async () => {
      await this.note('staged', stagedBetween(before, await readStaging(project), movesTree(effects)));
      if (!movesTree(effects)) return;
      const fresh = [...(await dirtyPaths(project)).keys()].filter((path) => !this.wereDirty.has(path));
      await this.note('movedByGit', fresh);
    });
  }

  /** `counted` are the files, by their whole paths, that the checkpoint has as work. */
  async noteUncounted(record: Checkpoint, effects: readonly Effect[], counted: readonly string[]): Promise<void> {
    const { project, bus } = this.deps;
    if (!bus.state.run || record.root !== project.workTree) return;

    const tree = new WorkTree(project.workTree);
    const isWritten = (path: string): boolean => {
      const stats = tree.stat(toBytes(path));
      return stats?.isFile() === true && stats.ctimeMs > record.at - CLOCK_SLACK_MS;
    };
    // A copy or a program's output in a build folder is a build, and can be made again.
    const isBuilt = ({ path, text }: Write): boolean =>
      text === undefined && relative(project.root, dirname(path)).split('/').some(isDisposableName);
    const written = ofKind(effects, 'write')
      .filter((write) => !isBuilt(write))
      .filter(({ path }) => isWithin(path, project.workTree) && !counted.includes(path))
      .map(({ path }) => relative(project.workTree, path))
      .filter(isWritten);
    await this.note('uncounted', [...written, ...(record.vanished ?? []).map(fromBytes)]);
  }

  private async note(key: 'staged' | 'uncounted' | 'movedByGit', paths: string[]): Promise<void> {
    const { project, current } = this.deps;
    const values = paths.filter((path) => !isNobodysWork(path)).map((path) => nameOf(project, path));
    if (current.state && values.length > 0)
      await current.apply({ type: 'append', id: current.state.id, to: key, values });
  }
}

const hasGitChangeSomething = (effects: readonly Effect[]): boolean =>
  ofKind(effects, 'run').some(({ argv }) => argv[0] === 'git') &&
  ofKind(effects, 'git', 'unknown', 'write', 'delete').length > 0;
