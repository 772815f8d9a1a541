import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fromBytes, git, nulSeparated } from '../../../platform/git/run.js';

/** Each with the commit that the index wants of it. */
export async function submodulesIn(cwd: string): Promise<{ name: string; commit: string }[]> {
  if (!existsSync(join(cwd, '.gitmodules'))) return [];
  return nulSeparated(fromBytes(await git(['ls-files', '-z', '--stage'], { cwd }))).flatMap((entry) => {
    const [, commit, name] = /^160000 (\w+) 0\t(.*)$/s.exec(entry) ?? [];
    return commit && name ? { name, commit } : [];
  });
}
