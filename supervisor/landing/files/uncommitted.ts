import type { Project } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { list } from '../../../state/text/phrases.js';
import { dirtyPaths } from '../../platform/git/repository.js';
import { createdByChecks } from '../../safety/checkpoints/check-outputs.js';
import { nameOf } from './own-files.js';

const MOST_NAMED = 100;

export const COMMIT_FAILED = 'the commit failed';

/** Where claude gives a subagent its own copy of the repository. */
export const isSubagentCopy = (path: string): boolean => /(^|\/)\.claude\/worktrees\//.test(path);

/** wogi's state, or a subagent's copy. */
export const isNobodysWork = (path: string): boolean => /(^|\/)\.workflow\//.test(path) || isSubagentCopy(path);

/** The files in a folder that have uncommitted changes, less wogi's state, what checks have created, and `except`. */
export async function uncommittedFiles(project: Project, except: readonly string[]): Promise<string[] | undefined> {
  const known = new Set([...except, ...createdByChecks(project)]);
  const names = [...(await dirtyPaths(project)).keys()]
    .map((path) => nameOf(project, path))
    .filter((name) => !known.has(name) && !isNobodysWork(name));
  return names.length > 0 ? names.slice(0, MOST_NAMED) : undefined;
}

/** The checks have passed on more than the branch holds, so such a task is not called done, and waits for the person. */
export function doubtIfUncommitted(completion: Completion): Completion {
  const { left, commit, commitFault, unverified } = completion;
  const reasons = [...new Set(left.map(({ why }) => why))].map((why) => {
    const paths = left.flatMap((file) => (file.why === why ? file.path : []));
    const cause = why === COMMIT_FAILED ? (commitFault ?? why) : why;
    return `${list(paths)} ${paths.length === 1 ? 'is' : 'are'} not committed: ${cause}`;
  });
  if (commitFault && !left.some(({ why }) => why === COMMIT_FAILED))
    reasons.push(commit ? commitFault : `there is no commit: ${commitFault}`);
  if (reasons.length === 0) return completion;
  return { ...completion, outcome: 'unverified', unverified: [...new Set([...unverified, ...reasons])] };
}
