import { relative } from 'node:path';
import type { Effect } from '../../../gates/effects/effect.js';
import { movesTree, ofKind } from '../../../gates/effects/effect.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { nameOf } from '../../landing/files/own-files.js';
import type { Staging } from '../../landing/files/staging-watch.js';
import { readStaging, stagedBetween } from '../../landing/files/staging-watch.js';
import { isNobodysWork } from '../../landing/files/uncommitted.js';
import type { EventBus } from '../../platform/event-bus.js';
import { isRepository } from '../../platform/git/repository.js';
import { fromBytes, toBytes } from '../../platform/git/run.js';
import type { Checkpoint } from '../../safety/checkpoints/records.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';

/** The clock of a file system lags a little. */
const CLOCK_SLACK_MS = 1000;

/** In a run, notes what a call does that matters to the task's commit, and that is not among its checkpoint's changes. */
export class CommitWatch {
  /** By the call's id. A refused call gets no result, so these are dropped with their task. */
  private readonly before = new Map<string, { taskId: string; staging: Staging }>();

  constructor(private readonly deps: { project: Project; bus: EventBus; current: CurrentTask }) {}

  async beforeCall(id: string, effects: readonly Effect[]): Promise<void> {
    const { project, bus, current } = this.deps;
    const taskId = current.state?.id;
    for (const [other, call] of this.before) if (call.taskId !== taskId) this.before.delete(other);
    if (!taskId || !bus.state.run || !hasGitChangeSomething(effects) || !isRepository(project)) return;

    const staging = await bus.tolerateAsync('landing', () => readStaging(project));
    if (staging) this.before.set(id, { taskId, staging });
  }

  async afterCall(id: string, effects: readonly Effect[]): Promise<void> {
    const { project, bus } = this.deps;
    const call = this.before.get(id);
    this.before.delete(id);
    const after = call && (await bus.tolerateAsync('landing', () => readStaging(project)));
    if (call && after) await this.note('staged', stagedBetween(project, call.staging, after, movesTree(effects)));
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
    const written = ofKind(effects, 'write')
      .filter(({ path }) => isWithin(path, project.workTree) && !counted.includes(path))
      .map(({ path }) => relative(project.workTree, path))
      .filter(isWritten);
    const paths = [...written, ...(record.vanished ?? []).map(fromBytes)].filter((path) => !isNobodysWork(path));
    await this.note(
      'uncounted',
      paths.map((path) => nameOf(project, path)),
    );
  }

  private async note(key: 'staged' | 'uncounted', names: string[]): Promise<void> {
    const { current } = this.deps;
    if (current.state && names.length > 0)
      await current.apply({ type: 'append', id: current.state.id, to: key, values: names });
  }
}

const hasGitChangeSomething = (effects: readonly Effect[]): boolean =>
  ofKind(effects, 'run').some(({ argv }) => argv[0] === 'git') &&
  ofKind(effects, 'git', 'unknown', 'write', 'delete').length > 0;
