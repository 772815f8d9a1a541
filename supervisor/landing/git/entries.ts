import type { Project } from '../../../state/project/project.js';
import { repoGit } from '../../platform/git/repository.js';
import type { GitOptions } from '../../platform/git/run.js';
import { fromBytes, nulSeparated, toBytes } from '../../platform/git/run.js';

export const MODES = { file: '100644', executable: '100755', submodule: '160000' };

/** A file as a commit or the index has it. */
export interface Entry {
  mode: string;
  id: string;
}

/** By path from the work tree's top. A path with no entry is a file that has been removed. */
export type Entries = Map<string, Entry | undefined>;

/** Names a scratch index. Without it, git uses the person's. */
export type IndexFile = { GIT_INDEX_FILE: string };

export async function entriesIn(
  project: Project,
  commit: string | undefined,
  options?: Pick<GitOptions, 'accept'>,
): Promise<Entries> {
  const rows = commit ? nulSeparated(fromBytes(await repoGit(project, ['ls-tree', '-r', '-z', commit], options))) : [];
  return new Map(
    rows.map((row) => {
      const [mode = '', _type, id = ''] = row.split(/[ \t]/, 3);
      return [row.slice(row.indexOf('\t') + 1), { mode, id }];
    }),
  );
}

/** Where the index differs from HEAD. Conflicts are left out, and so are files that are only marked to be added. */
export async function stagedEntries(project: Project): Promise<Entries> {
  const form = ['--raw', '-z', '--no-abbrev', '--no-renames', '--ignore-submodules=none', '--diff-filter=u'];
  const output = fromBytes(await repoGit(project, ['diff', '--cached', ...form]));
  return new Map(
    [...output.matchAll(/:\d+ (\d+) \w+ (\w+) (\w)\0([^\0]+)\0/g)].map(
      ([_row, mode = '', id = '', status, path = '']) => [path, status === 'D' ? undefined : { mode, id }],
    ),
  );
}

export const pick = (entries: Entries, paths: readonly string[]): Entries =>
  new Map(paths.map((path) => [path, entries.get(path)]));

/** Sets entries of an index, whatever is on disk, ignored or outside a sparse checkout. */
export async function writeEntries(project: Project, entries: Entries, env?: IndexFile): Promise<void> {
  const removed = [...entries].flatMap(([path, entry]) => (entry ? [] : path));
  const rows = [...entries].flatMap(([path, entry]) => (entry ? `${entry.mode} ${entry.id}\t${path}` : []));
  await updateIndex(project, ['--force-remove', '--stdin'], removed, env);
  await updateIndex(project, ['--index-info'], rows, env);
}

/** Sets entries of the person's index. Git then looks at their files once, so that it knows them to be unchanged. */
export async function stage(project: Project, entries: Entries): Promise<void> {
  await writeEntries(project, entries);
  await repoGit(project, ['update-index', '-q', '--unmerged', '--refresh'], { accept: [1] });
}

export async function updateIndex(project: Project, flags: string[], rows: string[], env?: IndexFile): Promise<void> {
  const input = toBytes(rows.map((row) => `${row}\0`).join(''));
  if (input) await repoGit(project, ['update-index', '-z', ...flags], { env, input });
}
