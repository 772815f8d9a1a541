import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Completion } from '../../state/autonomy/summary.js';
import { attempt } from '../../state/files/paths.js';
import type { Project } from '../../state/project/locate.js';
import type { Progress } from '../../state/workflow/ledger.js';
import type { Shadow } from '../checkpoints/shadow.js';
import { fromBytes, type GitOptions, git, nulSeparated, toBytes } from '../git.js';

export type Left = Completion['left'];

export const isRepository = ({ workTree }: Project): boolean => existsSync(join(workTree, '.git'));

/** Git in the person's repository, where a name is never a pattern. */
export const repoGit = ({ workTree }: Project, args: string[], options: Partial<GitOptions> = {}): Promise<string> =>
  git(args, {
    cwd: workTree,
    ...options,
    env: { ...(!options.runsHooks && { GIT_LITERAL_PATHSPECS: '1' }), ...options.env },
  });

/** Runs a command on paths from the work tree's top, however many and whatever they hold. */
export const onPaths = (
  project: Project,
  args: string[],
  paths: string[],
  options: Partial<GitOptions> = {},
): Promise<string> =>
  repoGit(project, [...args, '--pathspec-from-file=-', '--pathspec-file-nul'], {
    ...options,
    // The variable that makes names literal would reach the hooks, and break their own patterns.
    input: toBytes(paths.map((path) => (options.runsHooks ? `:(literal)${path}` : path)).join('\0')),
  });

export const headOf = async (project: Project): Promise<string | undefined> =>
  (await repoGit(project, ['rev-parse', '-q', '--verify', 'HEAD'], { accept: [1] })).trim() || undefined;

/** The paths that differ from HEAD, each with git's two letters for how. */
export async function dirtyPaths(project: Project): Promise<Map<string, string>> {
  const status = await repoGit(project, ['status', '--porcelain', '-z', '--untracked-files=all', '--no-renames']);
  return new Map(nulSeparated(fromBytes(status)).map((entry) => [entry.slice(3), entry.slice(0, 2)]));
}

/** Of the uncommitted files that a task's calls changed, those that held nobody else's changes when it began. */
export async function ownFiles(
  project: Project,
  shadow: Shadow,
  { changed, modes, base }: Progress,
  dirty: Map<string, string>,
): Promise<{ own: { name: string; path: string }[]; left: Left }> {
  const unedited = modes.map(
    (name) => [name, { before: attempt(() => shadow.writeBlob(readFileSync(join(project.root, name)))) }] as const,
  );
  const files = Object.entries({ ...Object.fromEntries(unedited), ...changed })
    .map(([name, { before }]) => ({ name, before, path: relative(project.workTree, join(project.root, name)) }))
    .filter(({ path }) => dirty.has(path));
  const commits = files.length > 0 ? [...new Set([await headOf(project), base])].filter((id) => id !== undefined) : [];
  const trees = await Promise.all(commits.map((commit) => blobsIn(project, commit)));
  const own: typeof files = [];
  for (const file of files) {
    const committed = trees.length > 0 ? trees.map((tree) => tree.get(file.path)) : [undefined];
    if (
      committed.includes(file.before) ||
      (committed.some(Boolean) && committed.includes(await asGitStores(project, shadow, file)))
    )
      own.push(file);
  }
  const left = files.filter((file) => !own.includes(file));
  return { own, left: left.map(({ name }) => ({ path: name, why: 'it had uncommitted changes before the task' })) };
}

async function blobsIn(project: Project, commit: string): Promise<Map<string, string | undefined>> {
  const entries = commit
    ? nulSeparated(fromBytes(await repoGit(project, ['ls-tree', '-r', '-z', commit], { accept: [128] })))
    : [];
  return new Map(entries.map((entry) => [entry.slice(entry.indexOf('\t') + 1), entry.split(/[ \t]/)[2]]));
}

/** A checkpoint holds the bytes on disk. The repository may convert line endings, or use another hash. */
async function asGitStores(
  project: Project,
  shadow: Shadow,
  { path, before }: { path: string; before?: string },
): Promise<string> {
  if (!before || !shadow.hasObject(before)) return '';
  const input = shadow.readBlob(before).toString('latin1');
  return (await repoGit(project, ['hash-object', '--stdin', `--path=${path}`], { input })).trim();
}

/** A container often has no identity configured, and git then refuses to commit. */
export async function identity(project: Project): Promise<Record<string, string>> {
  const known = await repoGit(project, ['var', 'GIT_COMMITTER_IDENT'], { accept: [128] });
  const [name, email] = ['wogi', 'wogi@localhost'];
  return known
    ? {}
    : { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_COMMITTER_NAME: name, GIT_COMMITTER_EMAIL: email };
}
