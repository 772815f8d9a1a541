import { messageOf } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { EventBus } from '../../platform/event-bus.js';
import { announce, stamp } from './announce.js';
import type { History } from './history.js';
import type { Checkpoint, NamedFile } from './records.js';
import type { Snapshots } from './snapshots.js';

/** Changes between calls are the person's, unless a command is running in the background. Then they go on record. */
export class BackgroundChanges {
  /** Files that such a command has named, and has yet to change. */
  private readonly pending = new Map<string, NamedFile>();

  constructor(
    private readonly deps: { project: Project; bus: EventBus },
    private readonly snapshots: Snapshots,
    private readonly history: History,
    private readonly isCallOpen: () => boolean,
  ) {}

  /** `stillAtRisk` are the named files of a call that has left a command running. */
  noteCall({ root, named = [] }: Checkpoint, stillAtRisk: readonly NamedFile[] = []): void {
    if (root !== this.deps.project.workTree) return;
    for (const file of stillAtRisk) if (file.entry) this.pending.set(file.path, file);
    for (const { path } of named) this.pending.delete(path);
  }

  /** Records what has changed since the last look. With no `command`, none is running any longer. */
  look(command: string | undefined): void {
    if (command === undefined) this.pending.clear();
    else
      this.snapshots.mutex
        .run(() => this.record(command))
        .catch((error) => this.snapshots.showFailure(messageOf(error)));
  }

  private async record(command: string): Promise<void> {
    const { snapshots, history } = this;
    const { project, bus } = this.deps;
    if (this.isCallOpen()) return;

    const root = project.workTree;
    const [before, namedBefore] = [snapshots.latest, [...this.pending.values()]];
    const after = before && (await snapshots.take(snapshots.scanner(root)));
    const named = await history.namedFiles(root).renew(namedBefore);
    if (after === before && named.every((file) => file === this.pending.get(file.path))) return;

    const label = `while in the background: ${command}`;
    const record = history.records.add({ ...stamp(bus, 'background', label), root, before, namedBefore });
    this.noteCall(announce(bus, await history.close(record, after, { named })));
  }
}
