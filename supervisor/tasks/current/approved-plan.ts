import { relative } from 'node:path';
import { followsOn } from '../../../gates/prompts/follow-up.js';
import { taskFromPrompt } from '../../../gates/prompts/task-from-prompt.js';
import type { Project } from '../../../state/project/project.js';
import { changeStep } from '../../../state/tasks/ledger.js';
import { specPath, writeSpec } from '../../../state/tasks/spec.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { DEFAULT_WORKFLOW } from '../../../state/workflow/definitions.js';
import { BUILT_IN, PLANNING } from '../../../state/workflow/phases.js';
import type { Config } from '../../platform/live-config.js';
import type { Tasks } from '../../protocol/task-changes.js';
import { updateProgress } from '../store/ledger.js';
import { changeTask } from '../store/queue.js';
import type { CurrentTask } from './current-task.js';
import { queueRequested } from './requested-task.js';
import type { Routing } from './routing.js';

export interface ApprovedPlanDeps {
  project: Project;
  config: Config;
  tasks: Tasks;
  current: CurrentTask;
  routing: Routing;
}

/**
 * Makes a plan from claude's plan mode the spec of the task that it is for, and lets the coding begin. `isPersons` is
 * false if no key came while the plan was shown: then a level that needs approval still waits for it.
 */
export async function takePlanAsSpec(deps: ApprovedPlanDeps, plan: string, isPersons: boolean): Promise<void> {
  const { project, tasks, current, routing } = deps;
  const state = await taskFor(deps, plan);
  if (!state) return;

  const { id, task, spec, level } = state;
  await current.transact(async () => {
    // What the agent has bound itself to in a spec of its own stays.
    await writeSpec(project, task, { ...spec, summary: maskSecrets(plan) });
    const path = relative(project.root, specPath(project, task));
    await changeTask(project, id, undefined, { specPath: path, level: level === 'L3' ? 'L2' : level });

    const planned = tasks.get(id);
    await updateProgress(project, id, (draft) => {
      Object.assign(draft, { phase: 'coding', isPlanned: true, isOpenedByEdit: undefined });
      for (const phase of planned.path.filter(({ needs }) => isPersons && needs.includes('approval')))
        changeStep(draft, phase.id, { approved: planned.approvalOf(phase) });
    });
  });
  routing.markRouted();
}

/** The current task, unless the person has since asked for something else. Other workflows plan in phases of their own. */
async function taskFor(deps: ApprovedPlanDeps, plan: string): Promise<TaskState | undefined> {
  const { config, tasks, current, routing } = deps;
  const { state } = current;
  if (state && state.workflow !== BUILT_IN) return undefined;
  if (state && (!routing.mayPark || isPlannedAgain(state, routing.wording))) return state;
  if (config.settings.defaultWorkflow.name !== DEFAULT_WORKFLOW) return undefined;

  const asked = taskFromPrompt(routing.wording);
  const heading = taskFromPrompt(/^# +(?:plan\b\W*)?(.*)/im.exec(plan)?.[1] ?? '');
  const title = heading?.title ?? asked?.title ?? 'Carry out the plan';
  const type = asked?.type ?? 'feature';
  await current.start(await queueRequested(tasks, { title, type, level: 'L2' }, routing.request));
  return current.state;
}

/** A spec that has been written is replaced only for a prompt that plainly goes on from it. */
function isPlannedAgain({ task, phase, spec }: TaskState, prompt: string): boolean {
  return PLANNING.includes(phase.id) && (followsOn(prompt, [task.title, ...task.prompts]) ?? spec.text === undefined);
}
