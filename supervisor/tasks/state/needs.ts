import { join } from 'node:path';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Project } from '../../../state/project/project.js';
import { changeStep, type Progress, stepOf } from '../../../state/tasks/ledger.js';
import { safeName } from '../../../state/tasks/spec.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { type Need, type Phase, valueIn } from '../../../state/workflow/phases.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';

export const artifactPath = (need: Need, taskId: string): string =>
  valueIn(need).replaceAll('{task}', safeName(taskId));

export function artifactText({ root }: Project, path: string): string | undefined {
  const real = realPath(join(root, path));
  return isWithin(real, root) ? realDisk.text(real)?.trim() || undefined : undefined;
}

/** The artifacts that the phases up to this one need. */
export const artifactsUpTo = (path: readonly Phase[], phase: Phase, taskId: string): string[] =>
  path
    .slice(0, path.indexOf(phase) + 1)
    .flatMap(({ needs }) =>
      needs.filter((need) => need.startsWith('artifact:')).map((need) => artifactPath(need, taskId)),
    );

export function wordsFor(need: Need, { id, spec, progress }: TaskState): string {
  const words: Partial<Record<Need, string>> = {
    spec: 'a spec',
    graph: 'a plan',
    output: "this step's output",
    decisions: 'decisions',
    todos: `the tasks ${list(
      spec.tasks.filter((text) => !progress.ticked.includes(text)).map((text) => `"${text}"`),
      3,
    )} marked completed`,
    answer: "the person's answer",
    approval: "the person's approval",
    children: "the plan's tasks",
  };
  return words[need] ?? (need.startsWith('artifact:') ? `the file ${artifactPath(need, id)}` : need);
}

export const lacking = (state: TaskState): string => list(state.lacks.map((need) => wordsFor(need, state)));

/** Whether the person's word is all that the phase still lacks. */
export const awaitsApproval = ({ lacks }: TaskState): boolean => lacks.length === 1 && lacks[0] === 'approval';

/** Whether wogi completes the task by itself when a turn ends: the process is light, no run is going, and only the proof is left. */
export const endsWithTurn = ({ bus, config }: { bus: EventBus; config: Config }, { path, phase }: TaskState): boolean =>
  config.settings.process === 'light' &&
  !bus.state.run &&
  path.slice(path.indexOf(phase)).every(({ needs }) => needs.every((need) => need === 'proof'));

/** Where a refusal in this phase sends the task. A `back` that its level leaves out stands for the next phase that it has. */
export function backFrom({ path, workflow }: TaskState, phase: Phase): Phase {
  const index = workflow.findIndex(({ id }) => id === phase.back);
  const isOnlyApproval = phase.needs.every((need) => need === 'approval');
  const named = index < 0 ? undefined : workflow.slice(index).find((each) => path.includes(each));
  return named ?? (isOnlyApproval ? path[path.indexOf(phase) - 1] : undefined) ?? phase;
}

/** Moves a task back. The steps from there on are to be done again, and an approval of work that may now change is void. */
export function rewind(draft: Progress, path: readonly Phase[], target: Phase): void {
  draft.phase = target.id;
  let mayChange = false;
  for (const phase of path.slice(path.indexOf(target))) {
    mayChange ||= !phase.forbids.includes('edits');
    if (Object.hasOwn(draft.steps, phase.id))
      changeStep(draft, phase.id, {
        output: undefined,
        question: undefined,
        isSkipped: mayChange ? undefined : stepOf(draft, phase.id).isSkipped,
        approved: mayChange ? undefined : stepOf(draft, phase.id).approved,
      });
  }
}

/** For a task that had passed all its phases, and could not be committed or landed. */
export function sendBack(draft: Progress, { path, phase }: Pick<TaskState, 'path' | 'phase'>, refusal: string): void {
  const editing = path.findLast(({ forbids, needs }) => !forbids.includes('edits') && !needs.includes('proof'));
  rewind(Object.assign(draft, { refusal }), path, editing ?? phase);
}
