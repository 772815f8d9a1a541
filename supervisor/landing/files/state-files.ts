import { relative } from 'node:path';
import { MAP_NAMES, mapPath } from '../../../state/memory/maps.js';
import { patternsPath } from '../../../state/memory/patterns.js';
import { logPath } from '../../../state/memory/request-log.js';
import { historyPath } from '../../../state/memory/session-history.js';
import { activePlanPath } from '../../../state/plans/active-plan.js';
import type { Project } from '../../../state/project/project.js';
import { reviewFiles } from '../../../state/review/findings.js';
import { positionFiles } from '../../../state/session/phase-file.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { questionsPath } from '../../../state/tasks/questions.js';
import { archivePath } from '../../../state/tasks/queue.js';
import { awaitIndex, dirtyPaths, headOf, repoGit } from '../../platform/git/repository.js';
import { runCommit } from '../git/run-commit.js';
import { commitMessage } from './commit-message.js';

/**
 * Commits wogi's state files, where git tracks them: into the task's commit, or by themselves if it has none. They are
 * written only once the task has landed, so they come afterwards. Returns the task's commit as it is then.
 */
export async function commitState(project: Project, spec: string, completion: Completion): Promise<string | undefined> {
  const { commit, left } = completion;
  // A commit of the state alone would carry the title of work that is not in it.
  if (!commit && left.length > 0) return undefined;

  const dirty = await dirtyPaths(project);
  const paths = [...stateFiles(project), spec]
    .map((path) => relative(project.workTree, path))
    .filter((path) => dirty.has(path) && dirty.get(path) !== '??');
  if (paths.length === 0 || (await awaitIndex(project))) return commit;

  const head = await headOf(project);
  // A hook may have pushed the commit. The state then goes with the next task.
  if (commit && (head !== commit || (await isPushed(project, commit)))) return commit;

  const how = commit ? ['--amend', '--no-edit'] : [`--message=${commitMessage(completion)}`];
  await runCommit(project, ['--only', ...how, '--', ...paths.map((path) => `:(literal)${path}`)]);
  return headOf(project);
}

const isPushed = async (project: Project, commit: string): Promise<boolean> =>
  (await repoGit(project, ['rev-list', '-1', commit, '--not', '--remotes'])) === '';

const stateFiles = (project: Project): string[] => [
  ...positionFiles(project),
  ...reviewFiles(project),
  ...[archivePath, questionsPath, logPath, historyPath, patternsPath, activePlanPath].map((pathOf) => pathOf(project)),
  ...MAP_NAMES.map((name) => mapPath(project, name)),
];
