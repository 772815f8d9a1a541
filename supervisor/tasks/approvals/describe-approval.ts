import { readGraph } from '../../../state/plans/active-plan.js';
import { describeVerdict } from '../../../state/plans/check.js';
import type { Project } from '../../../state/project/project.js';
import { recordOf } from '../../../state/tasks/describe-task.js';
import { stepOf } from '../../../state/tasks/ledger.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import type { Phase } from '../../../state/workflow/phases.js';
import { planText } from '../plans/judge.js';
import { artifactsUpTo, artifactText } from '../state/needs.js';

const phasesSoFar = ({ path, phase }: TaskState): Phase[] => path.slice(0, path.indexOf(phase) + 1);

/** Whether the task has been in a phase that allows edits. */
export const isBuilt = (state: TaskState): boolean =>
  phasesSoFar(state).some(({ forbids }) => !forbids.includes('edits'));

export function subjectOfApproval(state: TaskState): string {
  if (state.ledger.plans[state.id]) return 'the plan';
  if (state.phase.isLoop) return `this round of ${state.phase.id}`;
  return isBuilt(state) ? 'the work' : 'the spec';
}

/** All that the person is shown before they approve. */
export function describeApproval(project: Project, state: TaskState): string {
  const { id, task, spec, progress, ledger, phase, path } = state;
  const { plan, critique } = progress.verdicts;
  const verdict = ledger.plans[id];
  const changed = Object.keys(progress.changed);

  const parts = [
    critique?.concerns.length &&
      [
        critique.isPassed ? "The adversary's concerns:" : 'The plan was NOT accepted:',
        ...critique.concerns.map((text) => `- ${text}`),
      ].join('\n'),
    phase.isLoop && 'Approve to end the loop. Reject, with what is to change, for another round.',
    verdict && `${describeVerdict(verdict.findings)}\n\n${planText(readGraph(project), task)}`,
    phasesSoFar(state)
      .flatMap((each) => recordOf(each, stepOf(progress, each.id)))
      .join('\n'),
    isBuilt(state) && changed.length > 0 && `Changed: ${list(changed, 30)}`,
    spec.text?.replace(/^<!--.*-->\n*/gm, '').trim(),
    ...artifactsUpTo(path, phase, id).map((file) => `## ${file}\n\n${artifactText(project, file)}`),
    plan &&
      `## The architect's plan${plan.hash === spec.hash ? '' : ', for an earlier version of the spec'}\n\n${plan.text}`,
  ];
  return parts.filter(Boolean).join('\n\n');
}
