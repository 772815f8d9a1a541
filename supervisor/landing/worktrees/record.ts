import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { saveWorktree } from '../../../state/autonomy/worktrees.js';
import type { Project } from '../../../state/project/project.js';

/** A worktree's record, which is stored at every change. */
export class WorktreeRecord {
  constructor(
    private readonly project: Project,
    private current: Worktree,
  ) {}

  get tree(): Worktree {
    return this.current;
  }

  save(changes: Partial<Worktree>): void {
    this.current = { ...this.current, ...changes };
    saveWorktree(this.project, this.current);
  }
}
