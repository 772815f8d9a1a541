import { matchesAny } from '../../../state/files/globs.js';
import type { Project } from '../../../state/project/project.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Tasks, WorkChange } from '../../protocol/task-changes.js';
import { addCheckOutputs, pruneCheckOutputs, takeFromChecks } from '../../safety/checkpoints/check-outputs.js';

/** Tests write these on purpose, and they belong in the commit. */
const KEPT_BY_TESTS = /\.snap$|(^|\/)__snapshots__\/|(^|\/)([\w-]+[.-]lock(\.\w+)?|go\.sum)$/;

export interface CheckWrites {
  /** What counts as the task's work. */
  work: WorkChange[];
  /** A task's file changed while the check ran, so nobody knows which version passed. */
  isDisturbed: boolean;
}

/** Sorts what changed while a check ran: the check's own outputs, and a task's files. */
export class CheckWriteSorter {
  /** For each command, the tasks' files that changed during its last run. */
  private readonly lastDisturbed = new Map<string, string[]>();

  constructor(private readonly deps: { project: Project; tasks: Tasks }) {}

  /** Nothing that changes while wogi runs a check becomes a task's work. */
  async afterOwnRun(command: string, changes: readonly WorkChange[]): Promise<CheckWrites> {
    const { project } = this.deps;
    const disturbed = changes.filter(({ name }) => this.ownerOf(name));
    addCheckOutputs(
      project,
      changes.filter((change) => change.before !== change.after && !disturbed.includes(change)),
    );

    const repeated = disturbed.filter(({ name }) => this.lastDisturbed.get(command)?.includes(name));
    for (const change of repeated) await this.returnToCheck(change);
    this.lastDisturbed.set(
      command,
      disturbed.map(({ name }) => name),
    );

    if (changes.length > 0) await pruneCheckOutputs(project);
    return { work: [], isDisturbed: disturbed.length > 0 };
  }

  /** What the agent's run changes is its work, as a formatter's changes are. What it creates is not, unless the task lists it. */
  afterAgentsRun(changes: readonly WorkChange[], listed: readonly string[]): CheckWrites {
    const { project } = this.deps;
    const isOutput = ({ name, before, after, isNamed }: WorkChange): boolean =>
      !before &&
      after !== undefined &&
      !isNamed &&
      !this.ownerOf(name) &&
      !KEPT_BY_TESTS.test(name) &&
      !matchesAny(name, listed);
    const outputs = changes.filter(isOutput);
    addCheckOutputs(project, outputs);

    const work = takeFromChecks(
      project,
      changes.filter((change) => !outputs.includes(change)),
    );
    const isDisturbed = work.some(({ name }) => {
      const owner = this.ownerOf(name);
      return owner && !owner.change.isByCommand;
    });
    return { work, isDisturbed };
  }

  /** A file that no call has named, and that a check writes at every run, was counted to its task by mistake. */
  private async returnToCheck(written: WorkChange): Promise<void> {
    const { project, tasks } = this.deps;
    const owner = this.ownerOf(written.name);
    if (!owner?.change.isByCommand || matchesAny(written.name, tasks.get(owner.id).files)) return;

    const { before } = owner.change;
    const undone = { ...written, before: written.after, after: before };
    await tasks.apply({ type: 'count-changes', id: owner.id, checkpoint: '0', changes: [undone] });
    addCheckOutputs(project, [{ ...written, before }]);
  }

  private ownerOf(name: string): { id: string; change: Progress['changed'][string] } | undefined {
    for (const [id, { changed }] of Object.entries(readLedger(this.deps.project).tasks)) {
      const change = Object.hasOwn(changed, name) ? changed[name] : undefined;
      if (change) return { id, change };
    }
    return undefined;
  }
}
