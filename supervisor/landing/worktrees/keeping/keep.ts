import { existsSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { noteKept } from '../../../../state/autonomy/kept.js';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { entriesIn } from '../../../../state/files/folders.js';
import { ancestors, isWithin } from '../../../../state/files/paths.js';
import type { Project } from '../../../../state/project/project.js';
import { makePrivateFolder } from '../../../../state/store/own-records.js';
import { randomHex } from '../../../../state/text/random.js';
import { realDisk } from '../../../platform/disk.js';
import { git } from '../../../platform/git/run.js';
import { submodulesIn } from '../files/submodules.js';
import { linkedGitDir } from '../isolation/git-folders.js';
import { nameKeptRefs, stashesIn } from '../isolation/refs.js';
import { unsavedFiles, writtenAt } from './unsaved-files.js';

/** Where in the kept folder those files go that were written beside the worktree. */
const BESIDE = 'beside-the-worktree';

/** The folder that holds one task's worktree, and its links to the other members of a workspace. */
export function outerFolder({ worktrees }: Project, { path }: Worktree): string | undefined {
  const [name = '..'] = relative(worktrees, path).split('/');
  return name === '..' ? undefined : join(worktrees, name);
}

/** Saves all that exists only in a worktree which is about to be removed, and notes that for the run's summary. */
export async function keepUnsavedWork(project: Project, tree: Worktree): Promise<void> {
  const names = linkedGitDir(tree.path) ? await unsavedIn(tree, '') : await writtenAt(tree, '');
  const outer = outerFolder(project, tree);
  const beside = outer ? await writtenBeside(tree, outer) : [];

  // What the commit had to leave is the task's work, even in a folder with the name of build output.
  const left = (tree.completion?.left ?? [])
    .map(({ path }) => relative(tree.path, join(tree.folder, path)))
    .filter((name) => realDisk.kind(join(tree.path, name)) === 'file');

  await keepFiles(project, tree, [...names, ...left, ...beside]);
  noteKept(project, { taskId: tree.taskId, files: [], refs: await nameKeptRefs(tree) });
}

/** Moves files and folders, named from the worktree's top, to a folder that wogi never clears. */
export async function keepFiles(project: Project, tree: Worktree, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  const folder = join(project.worktrees, '../../kept', basename(project.worktrees), basename(tree.branch));
  makePrivateFolder(folder);

  const all = new Set(names.map((name) => join(tree.path, name)));
  const isOutermost = (name: string): boolean => !ancestors(dirname(join(tree.path, name))).some((up) => all.has(up));
  const moves = [...new Set(names)].filter(isOutermost).map((name) => {
    const wanted = (name || basename(tree.path)).replace(/^(\.\.\/)+/, `${BESIDE}/`);
    return {
      from: join(tree.path, name),
      to: realDisk.kind(join(folder, wanted)) ? `${wanted}.${randomHex(2)}` : wanted,
    };
  });
  // The note comes first, so that a kill leaves no file where nobody is told to look.
  noteKept(project, { taskId: tree.taskId, folder, files: moves.map(({ to }) => to), refs: [] });
  for (const { from, to } of moves) {
    if (!realDisk.kind(from)) continue;
    await mkdir(dirname(join(folder, to)), { recursive: true });
    await rename(from, join(folder, to));
  }
}

async function unsavedIn(tree: Worktree, folder: string): Promise<string[]> {
  const names = await unsavedFiles(tree, folder);
  for (const { name, commit } of await submodulesIn(join(tree.path, folder))) {
    const inner = join(folder, name);
    // Git lists nothing in a submodule that is not checked out.
    if (!existsSync(join(tree.path, inner, '.git'))) names.push(...(await writtenAt(tree, inner)));
    else names.push(...(await unsavedIn(tree, inner)), ...(await bundleOwnCommits(tree, inner, commit)));
  }
  return names;
}

/** A submodule's clone goes with the worktree. Its own branches and stashes are put in a file that git can fetch from. */
async function bundleOwnCommits({ path }: Worktree, submodule: string, commit: string): Promise<string[]> {
  const cwd = join(path, submodule);
  for (const id of await stashesIn(cwd)) await git(['update-ref', `refs/heads/stash-${id.slice(0, 7)}`, id], { cwd });

  const own = ['--ignore-missing', '--all', '--not', '--remotes', commit];
  if (!(await git(['rev-list', '-1', ...own], { cwd }))) return [];
  await git(['bundle', 'create', '-q', `${cwd}.bundle`, ...own], { cwd });
  return [`${submodule}.bundle`];
}

/** The links there are wogi's own. */
async function writtenBeside(tree: Worktree, folder: string): Promise<string[]> {
  const names: string[] = [];
  for (const entry of entriesIn(folder)) {
    const path = join(folder, entry.name);
    if (entry.isSymbolicLink() || path === tree.path) continue;
    const isOnTheWay = isWithin(tree.path, path);
    names.push(...(isOnTheWay ? await writtenBeside(tree, path) : await writtenAt(tree, relative(tree.path, path))));
  }
  return names;
}
