import type { Completion } from '../../../state/tasks/completion.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { isOnBranch } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

const trailer = (id: string): string => `Task: ${oneLine(id)}`;

export const commitMessage = ({ taskId, title, summary }: Completion): string =>
  maskSecrets([clip(oneLine(title), 200), clip(summary, 10_000), trailer(taskId)].join('\n\n')).replaceAll('\0', '');

/** The task's commit on the current branch: `known` if that is there, or else one with its trailer from `since` on. */
export async function findTaskCommit(
  cwd: string,
  id: string,
  known: string | undefined,
  since: number,
): Promise<string | undefined> {
  if (known && (await isOnBranch(cwd, known))) return known;

  const args = ['log', '-z', '--no-show-signature', '--format=%H%n%B', `--since=@${Math.floor(since / 1000) - 1}`];
  const commits = nulSeparated(fromBytes(await git(args, { cwd, accept: [128] }))).map((entry) => entry.split('\n'));
  return commits.find((message) => message.includes(trailer(id)))?.[0];
}
