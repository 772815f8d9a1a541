import type { GuardedFile } from '../../../gates/facts/facts.js';
import type { Project } from '../../../state/project/project.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import { realDisk } from '../../platform/disk.js';
import type { Config } from '../../platform/live-config.js';
import { guardedFiles } from './list.js';

/** The guarded files of a running session. They follow its settings, its task, and the worktree that claude is in. */
export class GuardedFiles {
  private spec: string | undefined;
  private known: { key: unknown[]; files: GuardedFile[] } | undefined;

  constructor(private readonly deps: { project: Project; config: Config; claude: ClaudeInfo }) {}

  get files(): GuardedFile[] {
    const { project, config, claude } = this.deps;
    const key = [config.settings, claude.cwd, this.spec];
    if (this.known?.key.every((part, index) => part === key[index])) return this.known.files;

    const elsewhere = claude.elsewhere ? guardedFiles(claude.elsewhere, config.settings, realDisk) : [];
    const files = [
      ...guardedFiles(project, config.settings, realDisk, this.spec),
      ...elsewhere.filter(({ role }) => role === 'review'),
    ];
    this.known = { key, files };
    return files;
  }

  /** The current task's spec changes only through spec_submit, or by the person's hand. */
  guardSpec(path: string | undefined): void {
    this.spec = path;
  }
}
