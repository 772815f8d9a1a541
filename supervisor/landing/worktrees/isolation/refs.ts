import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { BACKUP_REFS } from '../../../../gates/safety/protected-state.js';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { writeWhole } from '../../../../state/files/whole.js';
import { fromBytes, git, lines, toBytes } from '../../../platform/git/run.js';
import { hasCommit } from '../../git/has-commit.js';
import type { GitFolders } from './git-folders.js';
import { baselineOf } from './git-folders.js';

/** Ids by the ref's full name. */
type Refs = Map<string, string>;

const NOT_WORK = /^refs\/(remotes|prefetch|bisect|worktree|rewritten)\/|^refs\/stash$/;

export const hasBaseline = ({ own }: GitFolders): boolean => existsSync(baselineOf(own));

export async function recordBaseline({ path }: Worktree, folders: GitFolders): Promise<void> {
  writeBaseline(folders, await refsIn(path));
}

/** For a worker that has stopped. */
export async function exportRefs(tree: Worktree, folders: GitFolders): Promise<void> {
  await mendTaskBranch(tree);
  await returnToTaskBranch(tree, readBaseline(folders));
  await mirrorRefs(tree, folders);
}

/** Brings the task's branch up to date in the person's repository, and saves there what else the worker has made. */
export async function mirrorRefs(tree: Worktree, folders: GitFolders): Promise<void> {
  const { source, path } = tree;
  const baseline = readBaseline(folders);
  const taskRef = taskRefOf(tree);
  const wanted: Refs = new Map();
  for (const [ref, id] of await refsIn(path)) {
    if (ref === taskRef) wanted.set(ref, id);
    else if (NOT_WORK.test(ref) || baseline.get(ref) === id) continue;
    else wanted.set(ref.startsWith(BACKUP_REFS) ? ref : ref.replace('refs/', keptPrefix(tree)), id);
  }
  for (const id of await stashesIn(path)) wanted.set(`${keptPrefix(tree)}stash-${id.slice(0, 7)}`, id);
  for (const id of await detachedWork(path)) wanted.set(`${keptPrefix(tree)}detached-${id.slice(0, 7)}`, id);

  const stale = [...(await refsIn(source, keptPrefix(tree))).keys()].filter((ref) => !wanted.has(ref));
  await updateRefs(
    source,
    stale.map((ref) => `delete ${ref}`),
  );
  await updateRefs(
    source,
    [...wanted].map(([ref, id]) => `update ${ref} ${id}`),
  );
}

/** The person may have committed in the worktree, on any branch, and their own branch moves on. */
export async function importBranches(tree: Worktree, folders: GitFolders): Promise<void> {
  const onto = tree.onto && toBytes(`refs/heads/${tree.onto}`);
  const names = [taskRefOf(tree), onto, await currentRef(tree.path)].flatMap((name) => name || []);
  const baseline = readBaseline(folders);
  const [persons, workers] = await Promise.all([refsIn(tree.source, ...names), refsIn(tree.path, ...names)]);

  const moved = [...persons].filter(
    ([ref, id]) => id !== workers.get(ref) && (ref === taskRefOf(tree) || workers.get(ref) === baseline.get(ref)),
  );
  await updateRefs(
    tree.path,
    moved.map(([ref, id]) => `update ${ref} ${id}`),
  );
  if (moved.length > 0) writeBaseline(folders, new Map([...baseline, ...moved]));
}

/** A branch that the person has deleted and pruned since is still among the copies, where it would fail `git fetch` and `git log --all`. */
export async function dropPrunedRefs({ path }: Worktree, folders: GitFolders): Promise<void> {
  const baseline = readBaseline(folders);
  const input = [...baseline.values()].map((id) => `${id}\n`).join('');
  const answers = new Set(lines(await git(['cat-file', '--batch-check=%(objectname)'], { cwd: path, input })));
  const pruned = [...baseline].filter(([, id]) => answers.has(`${id} missing`));
  if (pruned.length === 0) return;

  // An old git leaves a broken ref out of its list.
  const workers = await refsIn(path);
  const broken = pruned.filter(([ref, id]) => (workers.get(ref) ?? id) === id);
  await updateRefs(
    path,
    broken.flatMap(([ref]) => ['option no-deref', `delete ${ref}`]),
  );
  for (const [ref] of pruned) baseline.delete(ref);
  writeBaseline(folders, baseline);
}

/** Gives the branches and tags that a worker has made their own names, where those are free. Returns all that are kept. */
export async function nameKeptRefs(tree: Worktree): Promise<string[]> {
  const cwd = tree.source;
  const names: string[] = [];
  for (const [kept, id] of await refsIn(cwd, keptPrefix(tree))) {
    const ref = kept.replace(keptPrefix(tree), 'refs/');
    const input = `create ${ref} ${id}\ndelete ${kept}\n`;
    // The two steps fail together where the name is taken.
    if (/^refs\/(heads|tags|notes)\//.test(ref)) await git(['update-ref', '--stdin'], { cwd, input, accept: [128] });
    names.push(fromBytes((await refsIn(cwd, kept)).has(kept) ? kept : ref));
  }
  return names;
}

export async function stashesIn(cwd: string): Promise<string[]> {
  return lines(await git(['stash', 'list', '--no-show-signature', '--format=%H'], { cwd }));
}

/** After a kill, the person's gc may have pruned a commit that was not mirrored yet. Its files are still in the worktree. */
async function mendTaskBranch(tree: Worktree): Promise<void> {
  const ref = taskRefOf(tree);
  if ((await currentRef(tree.path)) !== ref || (await hasCommit(tree.path, 'HEAD'))) return;
  const mirrored = (await refsIn(tree.source, ref)).get(ref);
  if (mirrored) await updateRefs(tree.path, [`update ${ref} ${mirrored}`]);
}

/** A branch that the worker has switched to holds the task's work, so the task's branch takes its place. */
async function returnToTaskBranch(tree: Worktree, baseline: Refs): Promise<void> {
  const cwd = tree.path;
  const current = await currentRef(cwd);
  if (!current || current === taskRefOf(tree)) return;

  const refs = await refsIn(cwd, current, taskRefOf(tree));
  const [tip, left] = [refs.get(current), refs.get(taskRefOf(tree))];
  const isLeftBehind = tip && left && (await git(['rev-list', '-1', left, `^${tip}`, `^${tree.base}`], { cwd }));
  if (isLeftBehind) await updateRefs(cwd, [`update refs/earlier-${left.slice(0, 7)} ${left}`]);
  if (tip) await updateRefs(cwd, [`update ${taskRefOf(tree)} ${tip}`]);
  await git(['symbolic-ref', 'HEAD', fromBytes(taskRefOf(tree))], { cwd });

  const before = baseline.get(current);
  if (tip) await updateRefs(cwd, [before ? `update ${current} ${before}` : `delete ${current}`]);
}

/** Commits that only the HEAD of a worktree which the worker has added reaches. */
async function detachedWork(cwd: string): Promise<string[]> {
  const listed = await git(['worktree', 'list', '--porcelain'], { cwd });
  const heads = [...listed.matchAll(/^HEAD (\w+)\ndetached$/gm)].flatMap(([, id]) => id ?? []);
  if (heads.length === 0) return [];

  const args = ['rev-list', ...heads, '--not', 'HEAD', '--branches', '--tags', '--remotes'];
  const unreached = new Set(lines(await git(args, { cwd })));
  return heads.filter((id) => unreached.has(id));
}

const currentRef = (cwd: string): Promise<string> => git(['symbolic-ref', '-q', 'HEAD'], { cwd, accept: [1] });
const taskRefOf = ({ branch }: Worktree): string => toBytes(`refs/heads/${branch}`);
const keptPrefix = ({ branch }: Worktree): string => toBytes(`refs/wogi/kept/${basename(branch)}/`);

async function refsIn(cwd: string, ...patterns: string[]): Promise<Refs> {
  const args = ['for-each-ref', '--format=%(refname) %(objectname)', ...patterns.map(fromBytes)];
  return parseRefs(await git(args, { cwd }));
}

async function updateRefs(cwd: string, commands: string[]): Promise<void> {
  if (commands.length > 0) await git(['update-ref', '--stdin'], { cwd, input: `${commands.join('\n')}\n` });
}

const parseRefs = (text: string): Refs =>
  new Map(lines(text).map((line) => [line.slice(0, line.indexOf(' ')), line.slice(line.indexOf(' ') + 1)]));

const readBaseline = ({ own }: GitFolders): Refs => parseRefs(readFileSync(baselineOf(own), 'utf8'));

function writeBaseline({ own }: GitFolders, refs: Refs): void {
  writeWhole(baselineOf(own), [...refs].map((ref) => `${ref.join(' ')}\n`).join(''));
}
