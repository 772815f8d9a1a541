import { dirname, extname } from 'node:path';
import { matchesAny } from '../../../state/files/globs.js';
import type { Project } from '../../../state/project/project.js';
import { isLockFile } from '../../../state/project/source-files.js';
import type { Ledger } from '../../../state/tasks/ledger.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { Tasks, WorkChange } from '../../protocol/task-changes.js';
import {
  addCheckOutputs,
  createdByChecks,
  pruneCheckOutputs,
  takeFromChecks,
} from '../../safety/checkpoints/check-outputs.js';

/** Tests write these on purpose, and they belong in the commit. */
const isSnapshotOrLock = (name: string): boolean => /\.snap$|(^|\/)__snapshots__\//.test(name) || isLockFile(name);

const CODE = /\.([cm]?[jt]sx?|vue|svelte|py|rb|go|rs|java|kt|cs|php|swift|c|cc|cpp|h|exs?)$/;

/** Whether a file that appeared while a check ran is more likely a person's: it is code, beside code of its kind. */
export const isNewSource = ({ path, before }: WorkChange, files: readonly string[]): boolean =>
  before === undefined &&
  CODE.test(path) &&
  files.some((file) => extname(file) === extname(path) && dirname(file) === dirname(path));

/** One run of a command whose pass counts as proof. */
export interface CheckRun {
  command: string;
  changes: readonly WorkChange[];
  task: TaskState | undefined;
  /** What the agent's own run changes is its work, as a formatter's changes are. What wogi's run changes is not. */
  isAgents: boolean;
  /** False for a build or a criterion's command that the agent runs, whose new files may be what the task is for. */
  createsOutputs: boolean;
}

export interface CheckWrites {
  /** What is to be counted as the task's work. */
  work: WorkChange[];
  /** Files that go into the commit, and changed while the command ran. Nobody knows which version of them passed. */
  disturbed: string[];
}

/** Sorts what changed while a check ran into the check's own outputs and a task's work. When in doubt, it is work. */
export class CheckWriteSorter {
  /** For each command, the files that changed during its last run, with their contents after it. */
  private readonly lastRuns = new Map<string, Map<string, string | undefined>>();
  private readonly alwaysRewritten = new Set<string>();

  constructor(private readonly deps: { project: Project; tasks: Tasks }) {}

  /** Whether a check changes this file at every run, as it does one with a timestamp. Waiting for it to stop is no use. */
  isAlwaysRewritten(name: string): boolean {
    return this.alwaysRewritten.has(name) && ownerOf(readLedger(this.deps.project), name)?.isByCommand !== false;
  }

  async sort(run: CheckRun): Promise<CheckWrites> {
    const { project } = this.deps;
    const lastRun = this.lastRuns.get(run.command);
    this.lastRuns.set(run.command, new Map(run.changes.map(({ name, after }) => [name, after])));

    const writes: CheckWrites = { work: [], disturbed: [] };
    const outputs: WorkChange[] = [];
    const created = new Set(createdByChecks(project));
    const ledger = readLedger(project);
    for (const change of run.changes) {
      const { name, before, after } = change;
      const owner = ownerOf(ledger, name);
      const isKept = change.isNamed || isSnapshotOrLock(name) || matchesAny(name, run.task?.files ?? []);
      // A formatter leaves its own result alone, so only a generated file changes twice with no edit in between.
      const isGenerated = before !== undefined && lastRun?.get(name) === before && owner?.isByCommand !== false;
      if (isGenerated) this.alwaysRewritten.add(name);
      else this.alwaysRewritten.delete(name);

      if (owner && isGenerated && !owner.existedBefore && run.createsOutputs && !isKept)
        await this.returnToCheck(owner.id, change);
      else if (!owner && !isKept && (created.has(name) || !run.isAgents || (!before && run.createsOutputs))) {
        if (before !== after) outputs.push(change);
      } else {
        if (run.isAgents || !owner) writes.work.push({ ...change, isNamed: change.isNamed ?? false });
        if (before !== undefined && !isGenerated) writes.disturbed.push(name);
      }
    }

    addCheckOutputs(project, outputs);
    if (outputs.length > 0) await pruneCheckOutputs(project);
    return { ...writes, work: takeFromChecks(project, writes.work) };
  }

  /** The agent ran the tests by another command first, so their report was taken for its work. */
  private async returnToCheck(id: string, written: WorkChange): Promise<void> {
    const { project, tasks } = this.deps;
    await tasks.apply({ type: 'count-changes', id, checkpoint: '0', changes: [{ ...written, after: undefined }] });
    addCheckOutputs(project, [{ ...written, before: undefined }]);
  }
}

/** The open task that has changed a file.  */
function ownerOf(
  { tasks }: Ledger,
  name: string,
): { id: string; existedBefore: boolean; isByCommand: boolean } | undefined {
  for (const [id, { changed }] of Object.entries(tasks)) {
    const change = Object.hasOwn(changed, name) ? changed[name] : undefined;
    if (change) return { id, existedBefore: change.before !== undefined, isByCommand: change.isByCommand === true };
  }
  return undefined;
}
