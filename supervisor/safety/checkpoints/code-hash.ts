import { createHash } from 'node:crypto';
import { join, relative } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import type { EventBus } from '../../platform/event-bus.js';
import { nulSeparated, toBytes } from '../../platform/git/run.js';
import { createdByChecks } from './check-outputs.js';
import type { Shadow } from './shadow.js';
import type { Snapshots } from './snapshots.js';

/** The hash that ties proof to code: that of the saved tree, less `.workflow/`, ignored files and what checks created. */
export class CodeHash {
  private last: { key: string; hash: string } | undefined;
  private edits = 0;

  constructor(
    private readonly deps: { project: Project; bus: EventBus },
    private readonly snapshots: Snapshots,
    private readonly shadow: Shadow,
  ) {}

  noteEdit(): void {
    this.edits += 1;
  }

  /** Names the code as it is now. Without checkpoints, any edit renames it. */
  async current(): Promise<string> {
    const { project, bus } = this.deps;
    const snapshot = await this.snapshots.tryToTake(project.workTree);
    if (!snapshot) return `${bus.id}-${this.edits}`;

    const outputs = createdByChecks(project).map((name) => join(project.root, name));
    const key = [snapshot.tree, ...outputs].join('\0');
    if (this.last?.key === key) return this.last.hash;

    const hash = await this.hash(snapshot.tree, outputs);
    this.last = { key, hash };
    return hash;
  }

  private async hash(tree: string, except: readonly string[]): Promise<string> {
    const nameOf = (file: string): string => toBytes(relative(this.deps.project.workTree, file));
    const code = new Set(this.snapshots.files.map(nameOf));
    for (const file of except) code.delete(nameOf(file));

    const entries = nulSeparated(await this.shadow.git(['ls-tree', '-r', '-z', tree]));
    const kept = entries.filter(
      (entry) => code.has(entry.slice(entry.indexOf('\t') + 1)) && !/[\t/]\.workflow\//.test(entry),
    );
    return createHash('sha256').update(kept.join('\0')).digest('hex');
  }
}
