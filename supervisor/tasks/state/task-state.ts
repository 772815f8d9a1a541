import { relative } from 'node:path';
import type { Settings } from '../../../gates/facts/settings.js';
import type { TaskFacts, Work } from '../../../gates/facts/work.js';
import { mappedNames } from '../../../state/memory/maps.js';
import { hasLogEntry } from '../../../state/memory/request-log.js';
import { readGraph } from '../../../state/plans/store.js';
import type { Project } from '../../../state/project/project.js';
import { componentName } from '../../../state/project/source-files.js';
import { readRules } from '../../../state/rules/rules-file.js';
import { type Ledger, progressOf, readLedger, type Step, stepOf } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { findTask } from '../../../state/tasks/queue.js';
import { readSpec, type Spec } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import { shortHash } from '../../../state/text/hash.js';
import { DEFAULT_WORKFLOW, readDefinition } from '../../../state/workflow/definitions.js';
import { isRunAtMove, type Need, type Phase, pathFor, reach, type Workflow } from '../../../state/workflow/phases.js';
import { isMerging } from '../../platform/git/repository.js';
import { artifactPath, artifactsUpTo, artifactText } from './needs.js';

/** All that is stored about one task, and the phase that follows from it. */
export interface TaskState extends TaskFacts {
  task: Task;
  spec: Spec;
  ledger: Ledger;
  path: Phase[];
  workflow: Workflow;
  lacks: Need[];
  /** The hashes of what an approval in this phase is of. */
  approvalOf(phase: Phase): NonNullable<Step['approved']>;
}

export function readTaskState(project: Project, id: string): TaskState {
  const task = findTask(project, id);
  const [spec, ledger] = [readSpec(project, task), readLedger(project)];
  const progress = progressOf(ledger, task.id);
  // Most of WogiFlow's tasks have no level. The middle one neither skips the spec nor waits for a person.
  const level = task.level ?? (task.type === 'epic' ? 'L0' : task.type === 'story' ? 'L1' : 'L2');
  const chosen = task.workflow ? { name: task.workflow, automatic: false } : progress.workflow;
  const { phases: workflow } = readDefinition(project, chosen?.name ?? DEFAULT_WORKFLOW);
  const path = pathFor(workflow, level, task.isAutomatic || chosen?.automatic);
  const graph = path.some(({ needs }) => needs.includes('graph')) ? readGraph(project) : undefined;
  const approvalOf: TaskState['approvalOf'] = (phase) => ({
    spec: spec.hash,
    rest: shortHash(
      JSON.stringify([
        graph?.hashOf(task),
        artifactsUpTo(path, phase, task.id).map((file) => artifactText(project, file)),
      ]),
    ),
  });
  const has = (need: Need, phase: Phase): boolean => {
    const step = stepOf(progress, phase.id);
    if (isRunAtMove(need) || step.isSkipped) return true;
    const tests: Partial<Record<Need, () => unknown>> = {
      spec: () => spec.text !== undefined && progress.rejected !== spec.hash,
      graph: () => graph?.membersOf(task).length,
      output: () => step.output,
      decisions: () => step.decisions.length,
      todos: () => spec.tasks.every((text) => progress.ticked.includes(text)),
      answer: () => readQuestions(project).some(({ id: asked, answered }) => answered && asked === step.question),
      approval: () => JSON.stringify(step.approved) === JSON.stringify(approvalOf(phase)),
      children: () => false,
    };
    return Boolean(need.startsWith('artifact:') ? artifactText(project, artifactPath(need, task.id)) : tests[need]?.());
  };
  const { phase, lacks } = reach(path, progress.phase, has);
  return {
    id: task.id,
    type: task.type,
    level,
    task,
    spec,
    ledger,
    progress,
    path,
    phase,
    workflow,
    lacks,
    approvalOf,
    files: [...task.files, ...progress.files, ...spec.files],
    boundaries: spec.boundaries,
  };
}

/** The workflow's facts that come from the disk, for the hook and for `wogi explain` alike. */
export function workOf(
  project: Project,
  { scripts }: Settings,
  task: TaskState | undefined,
  codeHash: string | undefined,
  files: () => string[],
): Work {
  return {
    task,
    isRouted: true,
    hasInstructions: true,
    isMerging: () => isMerging(project.workTree),
    hasLogEntry: () => task !== undefined && hasLogEntry(project, task.id),
    unproved() {
      const { passes, accepted } = readLedger(project);
      return [scripts.lint, scripts.typecheck, scripts.test].flatMap((command) =>
        command && !accepted.includes(command) && (!codeHash || passes[command] !== codeHash) ? command : [],
      );
    },
    files: () => files().map((file) => relative(project.root, file)),
    rules: () => readRules(project),
    components() {
      const inTree = files().flatMap((file): [string, string][] => {
        const [path, name] = [relative(project.root, file), componentName(file.slice(project.root.length))];
        return name ? [[name, path]] : [];
      });
      return [
        ...inTree,
        ...mappedNames(project)
          .filter((name) => !inTree.some(([known]) => known === name))
          .map((name): [string, string] => [name, 'in the maps']),
      ];
    },
  };
}
