import { join } from 'node:path';
import { locateProject } from '../../../state/project/locate.js';
import type { Project } from '../../../state/project/project.js';
import { realDisk } from '../../platform/disk.js';

/** What claude's hooks have said of it: where it works, its permission mode and its todo list. */
export class ClaudeInfo {
  private place: { cwd: string; workTree: string; elsewhere: Project | undefined } | undefined;
  private mode: string | undefined;
  private list: string | undefined;

  constructor(private readonly project: Project) {}

  get cwd(): string | undefined {
    return this.place?.cwd;
  }

  get workTree(): string | undefined {
    return this.place?.workTree;
  }

  /** The project as it is in the worktree where claude works, if that is not where wogi was started. */
  get elsewhere(): Project | undefined {
    return this.place?.elsewhere;
  }

  get permissionMode(): string | undefined {
    return this.mode;
  }

  /** The id of claude's Task list, if it has the tools for one. */
  get todoList(): string | undefined {
    return this.list;
  }

  noteHook(cwd: string | undefined, permissionMode: string | undefined): void {
    this.mode = permissionMode ?? this.mode;
    if (!cwd || cwd === this.cwd) return;

    const { root, workTree } = locateProject(cwd, { HOME: this.project.home });
    const isLinked =
      workTree !== this.project.workTree &&
      realDisk.kind(join(workTree, '.git')) === 'file' &&
      realDisk.kind(join(root, '.workflow'));
    this.place = { cwd, workTree, elsewhere: isLinked ? { ...this.project, root, workTree } : undefined };
  }

  noteTodoList(id: string | undefined): void {
    this.list = id;
  }
}
