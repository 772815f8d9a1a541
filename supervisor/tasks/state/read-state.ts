import { readGraph } from '../../../state/plans/active-plan.js';
import type { Project } from '../../../state/project/project.js';
import { type FollowUp, progressOf, readLedger, stepOf } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { findTask } from '../../../state/tasks/queue.js';
import { readSpec, type Spec } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { shortHash } from '../../../state/text/hash.js';
import { DEFAULT_WORKFLOW, readDefinition } from '../../../state/workflow/definitions.js';
import { isRunAtMove, type Need, type Phase, PLANNING, pathFor, reach } from '../../../state/workflow/phases.js';
import { artifactPath, artifactsUpTo, artifactText } from './needs.js';

export function readTaskState(project: Project, id: string): TaskState {
  const [queued, ledger] = [findTask(project, id), readLedger(project)];
  const progress = progressOf(ledger, queued.id);
  const { task, spec } = askedNow(queued, readSpec(project, queued), progress.followUp);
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
    if (progress.skipsPlanning && PLANNING.includes(phase.id)) return true;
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

/** During a follow-up, the request is the follow-up's. Of the old spec only the boundaries still bind. */
function askedNow(task: Task, spec: Spec, followUp: FollowUp | undefined): { task: Task; spec: Spec } {
  if (!followUp) return { task, spec };

  const { title, type, prompts } = followUp;
  return {
    task: { ...task, title, type, agentType: type, prompts, description: undefined, criteria: [], files: [] },
    spec: spec.hash === followUp.spec ? { ...spec, criteria: [], files: [] } : spec,
  };
}
