import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

/**
 * What a worker has changed in submodules and nested repositories: the uncommitted files, or else the folder. Their
 * commits exist only in the worktree. Comes after the rest of its work has been committed.
 */
export async function changedSubmodules({ path, base }: Worktree): Promise<string[]> {
  const diff = fromBytes(
    await git(['diff', '--raw', '-z', '--no-renames', '--ignore-submodules=none', base], { cwd: path }),
  );
  const folders = [...diff.matchAll(/:\d+ 160000 [^\0]*\0([^\0]+)\0/g)].map(([_row, folder = '']) => folder);

  const changed: string[] = [];
  for (const folder of folders) {
    const cwd = join(path, folder);
    const args = ['status', '--porcelain', '-z', '--untracked-files=all', '--no-renames'];
    const rows = existsSync(join(cwd, '.git')) ? nulSeparated(fromBytes(await git(args, { cwd }))) : [];
    changed.push(...(rows.length > 0 ? rows.map((row) => join(folder, row.slice(3))) : [folder]));
  }
  return changed;
}
