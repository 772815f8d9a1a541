import { rmSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { messageOf } from '../../state/errors.js';
import { MAP_NAMES, mapPath } from '../../state/memory/maps.js';
import { patternsPath } from '../../state/memory/patterns.js';
import { logPath } from '../../state/memory/request-log.js';
import { historyPath } from '../../state/memory/session-history.js';
import { activePlanPath } from '../../state/plans/store.js';
import type { Project } from '../../state/project/project.js';
import { reviewFiles } from '../../state/review/findings.js';
import { positionFiles } from '../../state/session/phase-file.js';
import type { Completion } from '../../state/tasks/completion.js';
import { questionsPath } from '../../state/tasks/questions.js';
import { archivePath } from '../../state/tasks/queue.js';
import { clip } from '../../state/text/phrases.js';
import { oneLine, printable } from '../../state/text/printable.js';
import { maskSecrets } from '../../state/text/secrets.js';
import {
  awaitIndex,
  dirtyPaths,
  headOf,
  identity,
  isRepository,
  onPaths,
  repoGit,
} from '../platform/git/repository.js';
import { HookRefusal } from '../platform/git/run.js';
import type { Shadow } from '../safety/checkpoints/shadow.js';
import type { TaskState } from '../tasks/state/task-state.js';
import { ownFiles } from './own-files.js';

type Landed = Pick<Completion, 'commit' | 'left' | 'commitFault'> & { isRefusedByHook?: boolean };

const SAME_MOMENT_MS = 3000;
const trailer = (id: string): string => `Task: ${oneLine(id)}`;

export const commitMessage = ({ taskId, title, summary }: Pick<Completion, 'taskId' | 'title' | 'summary'>): string =>
  maskSecrets([clip(oneLine(title), 200), clip(summary, 10_000), trailer(taskId)].join('\n\n')).replaceAll('\0', '');

const trackedState = (project: Project, spec: string, dirty: Map<string, string>): string[] =>
  [...stateFiles(project), spec]
    .map((path) => relative(project.workTree, path))
    .filter((path) => dirty.has(path) && dirty.get(path) !== '??');

/** Adds wogi's state files to a commit that a worker has just landed. Returns the commit as it is then. */
export async function amendWithState(project: Project, spec: string, commit: string): Promise<string> {
  const state = trackedState(project, spec, await dirtyPaths(project));
  if (state.length === 0 || (await awaitIndex(project)) || (await headOf(project)) !== commit) return commit;
  await onPaths(project, ['commit', '--amend', '--only', '--no-edit', '--allow-empty'], state, {
    env: await identity(project),
    accept: [1, 128],
  });
  return (await headOf(project)) ?? commit;
}

/** Commits a finished task's own files. What the person has staged stays staged, and the repository's hooks run. */
export async function commitTask(
  project: Project,
  shadow: Shadow,
  { task, progress, spec }: TaskState,
  summary: string,
): Promise<Landed> {
  if (!isRepository(project)) return { left: [] };
  let added: string[] = [];
  try {
    await awaitIndex(project);
    const dirty = await dirtyPaths(project);
    const { own, left } = await ownFiles(project, shadow, progress, dirty);
    const state = trackedState(project, spec.path, dirty);
    const paths = [...own.map(({ path }) => path), ...state];
    if (paths.length === 0) return { left };
    added = paths.filter((path) => dirty.get(path) === '??');
    if (added.length > 0) await onPaths(project, ['add', '--intent-to-add'], added);
    const message = commitMessage({ taskId: task.id, title: task.title, summary });
    await onPaths(project, ['commit', '--only', '--cleanup=whitespace', `--message=${message}`], paths, {
      runsHooks: true,
      env: await identity(project),
    });
    return { commit: await headOf(project), left };
  } catch (error) {
    if (added.length > 0) await onPaths(project, ['reset', '-q'], added, { accept: [1, 128] });
    const left = Object.keys(progress.changed).map((path) => ({ path, why: 'the commit failed' }));
    return {
      left,
      commitFault: maskSecrets(printable(messageOf(error))),
      isRefusedByHook: error instanceof HookRefusal || undefined,
    };
  }
}

/** The same for a wogi that was killed while it committed: its git may have finished, or died holding the index. */
export async function finishCommit(
  project: Project,
  shadow: Shadow,
  standing: TaskState,
  summary: string,
): Promise<Landed> {
  if (!isRepository(project)) return { left: [] };
  const since = Date.parse(String(standing.task.stored.completedAt));
  const lock = await awaitIndex(project);
  const lockedAt = lock && statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
  if (lock && lockedAt && Math.abs(lockedAt - since) < SAME_MOMENT_MS) rmSync(lock, { force: true });
  const found = await repoGit(
    project,
    [
      'log',
      '-1',
      '--format=%H',
      '--fixed-strings',
      `--grep=${trailer(standing.id)}`,
      `--since=@${Math.floor(since / 1000) - 1}`,
    ],
    { accept: [128] },
  );
  return found ? { commit: found.trim(), left: [] } : commitTask(project, shadow, standing, summary);
}

const stateFiles = (project: Project): string[] => [
  ...positionFiles(project),
  ...reviewFiles(project),
  ...[archivePath, questionsPath, logPath, historyPath, patternsPath, activePlanPath].map((pathOf) => pathOf(project)),
  ...MAP_NAMES.map((name) => mapPath(project, name)),
];
