import { relative } from 'node:path';
import type { Effect } from '../../../gates/effects/effect.js';
import { ofKind } from '../../../gates/effects/effect.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { isLockFile } from '../../../state/project/source-files.js';
import { backgroundFiles, backgroundFilesOf } from '../../landing/files/background-files.js';
import type { EventBus } from '../../platform/event-bus.js';
import { dirtyPaths, isRepository } from '../../platform/git/repository.js';
import type { WorkChange } from '../../protocol/task-changes.js';
import { readCheckOutputs, takeFromChecks } from '../../safety/checkpoints/check-outputs.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { changesBetween } from '../../safety/checkpoints/manifest.js';
import type { Checkpoint } from '../../safety/checkpoints/records.js';
import { workChanges } from '../../safety/checkpoints/work-changes.js';
import type { CurrentTask } from './current-task.js';

interface Deps {
  project: Project;
  bus: EventBus;
  checkpointer: Checkpointer;
  current: CurrentTask;
}

export const targetsOf = (effects: readonly Effect[]): string[] =>
  ofKind(effects, 'write', 'delete').map(({ path }) => path);

/** For a call that has left a command running. Returns whether it is the task's first. */
export function noteBackground(
  { project, bus, current }: Deps,
  record: Checkpoint,
  effects: readonly Effect[],
): boolean {
  const task = current.state?.id;
  if (!task || !bus.state.run || !record.before || record.root !== project.workTree || !isRepository(project))
    return false;

  const known = backgroundFilesOf(project, task);
  const targets = [...new Set([...(known?.targets ?? []), ...targetsOf(effects)])];
  backgroundFiles.write(project, {
    task,
    since: known?.since ?? record.before,
    targets,
    unclaimed: known?.unclaimed ?? [],
  });
  return !known?.since;
}

/**
 * Between calls, a command that the task has left running may be at work, and so may the person. A file is the task's
 * if that command names it, if the agent stages it, or if it is a lock file. So is one that the `next` call is to edit.
 */
export async function countBackground(deps: Deps, next: readonly Effect[] = []): Promise<void> {
  const { project, bus, checkpointer, current } = deps;
  const { state } = current;
  const known = state && bus.state.run && backgroundFilesOf(project, state.id);
  if (!state || !known?.since) return;
  const { since } = known;

  await bus.tolerateAsync('landing', async () => {
    const root = project.workTree;
    const [{ snapshot }, dirty] = await Promise.all([checkpointer.save(root, []), dirtyPaths(project)]);
    if (!snapshot) return;

    const { changed, modes, staged = [], movedByGit = [] } = state.progress;
    const judged = new Set([...Object.keys(changed), ...modes, ...movedByGit]);
    const changes = workChanges(project, {
      root,
      changes: await changesBetween(checkpointer.history.shadow, since, snapshot),
    }).filter(({ name, path }) => !judged.has(name) && dirty.has(relative(root, path)));

    const targets = [...known.targets, ...targetsOf(next)];
    const isClaimed = ({ name, path }: WorkChange): boolean =>
      staged.includes(name) || isLockFile(name) || targets.some((target) => isWithin(path, target));
    const claimed = changes.filter(isClaimed).map((change) => ({ ...change, isNamed: true }));
    if (claimed.length > 0)
      await current.apply({
        type: 'count-changes',
        id: state.id,
        checkpoint: '0',
        changes: takeFromChecks(project, claimed),
      });

    const outputs = readCheckOutputs(project);
    const unclaimed = changes.filter((change) => !isClaimed(change) && !Object.hasOwn(outputs, change.name));
    backgroundFiles.write(project, {
      ...known,
      unclaimed: [...new Set([...known.unclaimed, ...unclaimed.map(({ name }) => name)])],
    });
  });
}

/** For a task that a run leaves unfinished. What changes from now on is the person's, or the next task's. */
export async function stopCountingBackground(deps: Deps): Promise<void> {
  await countBackground(deps);
  const known = backgroundFiles.read(deps.project);
  if (known?.since) backgroundFiles.write(deps.project, { ...known, since: undefined, targets: [] });
}
