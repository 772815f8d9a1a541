import { existsSync, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { isDisposableName } from '../../../../gates/facts/coverage.js';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { attempt } from '../../../../state/errors.js';
import { realDisk } from '../../../platform/disk.js';
import { fromBytes, git, nulSeparated } from '../../../platform/git/run.js';
import { isPlaceholder } from '../../../platform/sandbox-placeholders.js';
import { mapInSlices } from '../../../platform/slices.js';
import { linkedGitDir } from '../isolation/git-folders.js';

const GENERATED_FILE =
  /\.(py[co]|o|a|so|dylib|class|tsbuildinfo|js\.map|css\.map)$|^(\.DS_Store|\.coverage(\..+)?|\.\w+cache|\.phpunit\.result\.cache|\.pnp\..+|next-env\.d\.ts|coverage\.(xml|out)|lcov\.info|junit\.xml)$/;
/** Tools mark the folders that they make with these. */
const FOLDER_MARKS = ['CACHEDIR.TAG', 'pyvenv.cfg', 'CMakeCache.txt'];
const FOLDER_KEEPERS = ['.gitkeep', '.keep', '.gitignore'];
/** An agent's notes and scripts go here, and no tool makes those again. */
const SCRATCH_FOLDER = /^\.?te?mp$/;
const LARGEST_COMPARED = 2 ** 26;

/** Whether a file or folder that git does not track is a cache, build output or installed packages. */
export function isMadeByTools(path: string): boolean {
  const isOutput = (folder: string): boolean =>
    isDisposableName(basename(folder)) && !SCRATCH_FOLDER.test(basename(folder));
  const has = (folder: string, names: string[]): boolean => names.some((name) => existsSync(join(folder, name)));

  // A build folder that an empty file keeps in git is listed entry by entry.
  if (isOutput(dirname(path)) && has(dirname(path), FOLDER_KEEPERS) && !has(dirname(path), ['.git'])) return true;
  if (realDisk.kind(path) === 'file' && !lstatSync(path).isSymbolicLink()) return GENERATED_FILE.test(basename(path));
  return isOutput(path) || has(path, FOLDER_MARKS) || path.endsWith('/.husky/_');
}

/** A repository's untracked or ignored files. A folder that has nothing else stands for all that is in it. */
export async function otherFilesIn(cwd: string, which: 'untracked' | 'ignored'): Promise<string[]> {
  const flags = ['--others', '--exclude-standard', '--directory', ...(which === 'ignored' ? ['--ignored'] : [])];
  const names = nulSeparated(fromBytes(await git(['ls-files', '-z', ...flags], { cwd })));

  // Git lists a folder that ignores itself, as a virtual environment does, and then its entries too.
  let folder: string | undefined;
  return names.sort().flatMap((name) => {
    if (folder && name.startsWith(folder)) return [];
    if (name.endsWith('/')) folder = name;
    return name.replace(/\/$/, '');
  });
}

/** What was written in a repository at `folder` of a worktree, and is in no commit. Paths are from the worktree's top. */
export async function unsavedFiles(tree: Worktree, folder: string): Promise<string[]> {
  const cwd = join(tree.path, folder);
  const changed = await git(['diff', '--name-only', '--no-renames', '--ignore-submodules', '-z', 'HEAD'], { cwd });
  const others = [...(await otherFilesIn(cwd, 'untracked')), ...(await otherFilesIn(cwd, 'ignored'))];

  const names = [...nulSeparated(fromBytes(changed)), ...others.filter((name) => !isMadeByTools(join(cwd, name)))];
  const found = await mapInSlices(names, (name) => writtenAt(tree, join(folder, name)));
  return [...new Set(found.flat())];
}

/** The files at or under a path that the worker has written. A repository that it has made counts as one. */
export async function writtenAt(tree: Worktree, name: string): Promise<string[]> {
  const path = join(tree.path, name);
  const stats = lstatSync(path, { throwIfNoEntry: false });
  // A name that is not UTF-8 cannot be spelt here, so its folder is kept whole.
  if (!stats) return name.includes('\uFFFD') ? [dirname(name).replace(/^\.$/, '')] : [];
  if (!stats.isDirectory()) {
    const isAsPrepared = stats.ctimeMs < (tree.preparedAt ?? 0);
    const isData = (stats.isFile() && !isPlaceholder(name, stats)) || stats.isSymbolicLink();
    return isData && !isAsPrepared && !(await isSame(path, join(tree.source, name))) ? [name] : [];
  }
  if (linkedGitDir(path)) return unsavedFiles(tree, name);

  const inside = readdirSync(path).filter((each) => !isMadeByTools(join(path, each)));
  const written = (await mapInSlices(inside, (each) => writtenAt(tree, join(name, each)))).flat();
  return written.length > 0 && inside.includes('.git') ? [name] : written;
}

async function isSame(one: string, other: string): Promise<boolean> {
  const [ours, theirs] = [one, other].map((path) => attempt(() => lstatSync(path)));
  if (!ours || !theirs || ours.size !== theirs.size) return false;
  if (ours.isSymbolicLink() && theirs.isSymbolicLink()) return readlinkSync(one) === readlinkSync(other);
  if (!ours.isFile() || !theirs.isFile() || ours.size > LARGEST_COMPARED) return false;

  // A file that cannot be read is not known to be the same, and so is kept.
  const [first, second] = await Promise.all([one, other].map((path) => readFile(path).catch(() => undefined)));
  return first !== undefined && second !== undefined && first.equals(second);
}
