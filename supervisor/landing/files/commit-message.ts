import type { Completion } from '../../../state/tasks/completion.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { isOnBranch } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

const trailer = (id: string): string => `Task: ${oneLine(id)}`;

const ENDS_WITH_TRAILERS = /\n(\n([\w-]+|BREAKING CHANGE): .*)+$/;

/** The agent's own message, or else the task's title and summary. The trailer is how the commit is found after a crash. */
export function commitMessage({ taskId, title, summary, commitMessage: given }: Completion): string {
  const text = given ? clip(given, 10_000) : `${clip(oneLine(title), 200)}\n\n${clip(summary, 10_000)}`;
  // Git reads only the last paragraph as trailers, so a "Signed-off-by" has to share it.
  const gap = given && ENDS_WITH_TRAILERS.test(text) ? '\n' : '\n\n';
  return maskSecrets(`${text}${gap}${trailer(taskId)}`).replaceAll('\0', '');
}

/** The task's commit on the current branch: `known` if that is there, or else one with its trailer from `since` on. */
export async function findTaskCommit(
  cwd: string,
  id: string,
  known: string | undefined,
  since: number,
): Promise<string | undefined> {
  if (known && (await isOnBranch(cwd, known))) return known;
  return findByTrailer(cwd, id, `--since=@${Math.floor(since / 1000) - 1}`);
}

/** The task's commit among those that the current branch has gained since `base`. */
export const findCommitAfter = (cwd: string, id: string, base: string | undefined): Promise<string | undefined> =>
  findByTrailer(cwd, id, base ? `${base}..HEAD` : 'HEAD');

async function findByTrailer(cwd: string, id: string, range: string): Promise<string | undefined> {
  const args = ['log', '-z', '--no-show-signature', '--encoding=UTF-8', '--format=%H%n%B', range, '--'];
  const commits = nulSeparated(fromBytes(await git(args, { cwd, accept: [128] }))).map((entry) => entry.split('\n'));
  return commits.find((message) => message.includes(trailer(id)))?.[0];
}
