import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { realDisk } from '../../platform/disk.js';
import { repoGit } from '../../platform/git/repository.js';
import { toBytes } from '../../platform/git/run.js';
import { WorkTree } from '../../safety/checkpoints/work-tree.js';
import type { Entries } from '../git/entries.js';
import { MODES } from '../git/entries.js';
import { ignoredAmong } from '../git/ignored.js';
import { nameOf, pathOf } from './own-files.js';
import type { IndexEdits } from './snapshot.js';
import { isFileOrSubmodule } from './snapshot.js';

export interface GitState {
  head: Entries;
  staged: Entries;
}

/** What a task has done that git would not read from the disk, such as `git rm --cached`. */
export async function indexEditsOf(project: Project, progress: Progress, git: GitState): Promise<IndexEdits> {
  return { removed: await untracked(project, progress, git), executable: await modesOf(project, progress, git) };
}

export const isEnabled = async (project: Project, key: string, byDefault: boolean): Promise<boolean> =>
  (await repoGit(project, ['config', '--type=bool', `--default=${byDefault}`, key])) === 'true';

async function untracked(project: Project, progress: Progress, { staged }: GitState): Promise<string[]> {
  const tree = new WorkTree(project.workTree);
  const changeOf = (path: string): Progress['changed'][string] | undefined => progress.changed[nameOf(project, path)];
  const removed = (progress.staged ?? [])
    .map((name) => pathOf(project, name))
    .filter((path) => staged.has(path) && !staged.get(path) && isFileOrSubmodule(tree, path));
  const ignored = await ignoredAmong(project.workTree, removed);

  // On a disk that ignores case, a file that has been renamed is still found under its old name.
  const renamed = Object.entries(progress.changed)
    .flatMap(([name, { after }]) => (after ? [] : pathOf(project, name)))
    .filter((path) => isFileOrSubmodule(tree, path) && !isSpeltSo(tree, path));
  // A file that was written anew after `git rm` stays.
  return [...removed.filter((path) => ignored.has(path) || !changeOf(path)?.after), ...renamed];
}

function isSpeltSo(tree: WorkTree, path: string): boolean {
  const names = toBytes(path).split('/');
  return names.every((name, depth) => {
    const folder = names.slice(0, depth).join('/');
    return tree.children(folder).includes(`${folder}/${name}`);
  });
}

async function modesOf(
  project: Project,
  progress: Progress,
  { head, staged }: GitState,
): Promise<Map<string, boolean>> {
  const tree = new WorkTree(project.workTree);
  const readsModes = await isEnabled(project, 'core.fileMode', true);
  const onDisk = (path: string): boolean | undefined => {
    const stats = isFileOrSubmodule(tree, path) ? tree.stat(toBytes(path)) : undefined;
    return stats?.isFile() ? (stats.mode & 0o100) !== 0 : undefined;
  };
  const pathsOf = (names: string[]): string[] =>
    names.map((name) => pathOf(project, name)).filter((path) => onDisk(path) !== undefined);

  const wanted = new Map<string, boolean>();
  if (!readsModes) {
    for (const path of pathsOf(progress.modes)) wanted.set(path, onDisk(path) === true);
    // Some disks show every file as executable, so only a new script is believed to be.
    for (const path of pathsOf(Object.keys(progress.changed)))
      if (!head.has(path) && onDisk(path) && realDisk.text(join(project.workTree, path))?.startsWith('#!'))
        wanted.set(path, true);
  }

  const wasExecutable = (path: string): boolean => head.get(path)?.mode === MODES.executable;
  for (const path of pathsOf(progress.staged ?? [])) {
    const isExecutable = staged.get(path)?.mode === MODES.executable;
    const isFromDisk = readsModes && onDisk(path) === isExecutable;
    if (staged.get(path) && isExecutable !== wasExecutable(path) && !isFromDisk) wanted.set(path, isExecutable);
  }
  return new Map([...wanted].filter(([path, isExecutable]) => isExecutable !== wasExecutable(path)));
}
