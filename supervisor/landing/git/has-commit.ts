import { git } from '../../platform/git/run.js';

/** `git gc` removes a commit that no ref of the person's holds. */
export async function hasCommit(cwd: string, name: string): Promise<boolean> {
  return (await git(['rev-parse', '-q', '--verify', `${name}^{commit}`], { cwd, accept: [1] })) !== '';
}
