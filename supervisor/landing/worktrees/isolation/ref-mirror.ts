import { join } from 'node:path';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { signatureOf } from '../../../../state/files/signature.js';
import type { GitFolders } from './git-folders.js';
import { gitFoldersOf, isIsolated } from './git-folders.js';
import { mirrorRefs } from './refs.js';

/** Git writes a ref through a lock file beside it, which marks the folder as changed. */
const REF_FOLDERS = ['refs', 'refs/heads', 'refs/heads/wogi', 'refs/tags', 'reftable'];

/** The person's `git gc` sees none of a worker's own refs, and would prune what only they hold. So they are mirrored as it works. */
export class RefMirror {
  private readonly folders: GitFolders;
  private mirrored: string;

  constructor(private readonly tree: Worktree) {
    this.folders = gitFoldersOf(tree);
    this.mirrored = this.signature();
  }

  /** Runs no git while nothing has changed. */
  async update(): Promise<void> {
    const signature = this.signature();
    if (signature === this.mirrored || !isIsolated(this.folders)) return;

    this.mirrored = signature;
    await mirrorRefs(this.tree, this.folders);
  }

  private signature(): string {
    const { gitDir, own } = this.folders;
    const paths = [join(gitDir, 'logs/HEAD'), ...REF_FOLDERS.map((name) => join(own, name))];
    return paths.map(signatureOf).join();
  }
}
