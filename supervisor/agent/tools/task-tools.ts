import * as z from 'zod';
import { LEVELS } from '../../../state/config/levels.js';
import { UserError } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { writeProgressEntry } from '../../../state/memory/request-log.js';
import { findTask, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { findMember, readMembers } from '../../../state/workspace/manifest.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { ask } from '../../tasks/current/ask.js';
import { queueRequested } from '../../tasks/current/requested-task.js';
import type { CompletionDeps } from '../../tasks/phases/completion.js';
import { completeTask } from '../../tasks/phases/completion.js';
import { moveTask } from '../../tasks/phases/move.js';
import type { StartDeps } from '../../tasks/phases/starting.js';
import { refuseUnaskedSwitch, startForAgent } from '../../tasks/phases/starting.js';
import { submitSpec } from '../../tasks/phases/submissions.js';
import { lacking } from '../../tasks/state/needs.js';
import type { Instructions } from '../context/instructions.js';
import type { PromptRouter } from '../context/prompt-router.js';
import type { RunControl } from '../run-control.js';
import { type AgentTool, criteria, type MakeTool, wordList, words } from './tool.js';

const level = z
  .enum(LEVELS)
  .describe('L3: small, no spec. L2: needs a spec. L1 (over 5 source files) and L0 (over 15): the person approves it');
const type = words.describe('feature, bugfix, refactor or chore');

export interface TaskToolDeps extends CompletionDeps, StartDeps {
  worker: WorkerIdentity | undefined;
  instructions: Instructions;
  prompts: PromptRouter;
  run: RunControl;
}

/** The tools by which the agent moves its task. */
export function taskTools(tool: MakeTool, deps: TaskToolDeps): AgentTool[] {
  const { project, bus, config, current, routing, instructions, prompts, run, worker } = deps;
  const root = worker?.workspace?.root ?? (config.settings.members && project.root);

  return [
    tool('status', 'The task, its phase with the instructions, and what is missing.', {}, () => {
      instructions.forget();
      const { state } = current;
      if (state) return state.lacks.length > 0 ? `Missing: ${lacking(state)}.` : '';
      const ready = readTasks(project)
        .filter((task) => task.list === 'ready')
        .sort((a, b) => (a.priority ?? 'P2').localeCompare(b.priority ?? 'P2'));
      return ['No task is open.', ...ready.slice(0, 10).map(({ id, title }) => `Ready: ${id} ${title}`)].join('\n');
    }),
    tool(
      'route',
      'Routes a prompt that starts no task.',
      { as: z.enum(['question', 'follow-up']) },
      async ({ as }) => `Routed. ${(await prompts.routeAs(as)) ?? ''}`,
    ),
    tool(
      'task_start',
      'Starts a queued task by id, or a new one by title, type and level. A higher level raises the current one.',
      {
        id: words.optional(),
        title: words.optional(),
        type: type.optional(),
        level: level.optional(),
        files: wordList.optional(),
      },
      async (input) => {
        if (!input.id && !(input.title && input.level))
          throw new UserError('Give an id, or a title, a type and a level.');
        if (bus.isUnattended && run.assignedTask && input.id?.toLowerCase() !== current.state?.id.toLowerCase())
          throw new UserError(
            `In this run wogi starts the tasks, and this context is for ${run.assignedTask}. Queue other work with task_add.`,
          );
        // The edit that opened a task was for this very request, so this is that task under the agent's name for it.
        const id = input.id ?? (routing.mayPark ? undefined : openedByEdit(current.state));
        refuseUnaskedSwitch(deps, id);

        const task = id
          ? findTask(project, id)
          : await queueTask(deps, input.title ?? '', { type: input.type, level: input.level });
        const parked = await startForAgent(deps, task, input);
        await prompts.routeAs('follow-up');
        instructions.forgetTask();
        return `Started ${task.id}.${parked ? ` ${parked} is parked, as it stands.` : ''}`;
      },
    ),
    tool(
      'task_add',
      'Queues a task for later.',
      {
        title: words,
        type,
        level,
        description: words.optional(),
        files: wordList.optional(),
        ...(root ? { member: words.optional().describe('The repository that it is for') } : {}),
        after: z.union([words, wordList]).optional().describe('The ids of tasks that come first'),
      },
      async ({ title, after, member: named, ...rest }) => {
        const member = root && named ? findMember(readMembers({ root }), String(named)).name : undefined;
        const dependencies = after && [after].flat().map((id) => findTask(project, id).id);
        routing.markRouted();
        const task = await queueTask(deps, title, { ...rest, dependencies, ...(member && { member }) });
        return `Queued ${task.id}.`;
      },
    ),
    tool(
      'spec_submit',
      "Records the task's spec, whole.",
      {
        summary: words,
        files: wordList.describe('All that you will create, change or delete'),
        criteria,
        tasks: wordList.optional().describe('Only if the phase asks for them'),
        reuse: z
          .array(
            z.object({
              candidate: words,
              decision: z.enum(['used', 'extended', 'passed over']),
              why: words.optional(),
            }),
          )
          .optional(),
        boundaries: wordList.optional().describe('Files that must not be modified'),
      },
      async (input, signal) => {
        const answer = await submitSpec(deps, input, signal);
        instructions.noteOwnSpec();
        return answer;
      },
    ),
    tool(
      'phase_set',
      'Moves the task to a phase, or to "next", or says what is missing. It records what you give for the step that it leaves.',
      {
        phase: words,
        output: words.optional(),
        artifacts: wordList.optional(),
        decisions: wordList.optional(),
        failure: words.optional().describe('Why this step cannot be done; the person then decides'),
      },
      async ({ phase, ...record }, signal) => {
        const answer = await moveTask(deps, phase, record, signal);
        instructions.forgetTask();
        return answer;
      },
    ),
    tool(
      'task_done',
      'Runs the checks, and completes the task or refuses with the failures.',
      {
        summary: words.describe('For a bug, with its cause'),
        howToTry: words.optional().describe('Steps for the person, where no test can show the change'),
        commitMessage: words.optional(),
        unwired: z
          .array(z.object({ file: words, reason: words }))
          .optional()
          .describe('New files that nothing is meant to import'),
      },
      ({ summary, howToTry, commitMessage, unwired = [] }, signal) => {
        const isUntouched = current.state && Object.keys(current.state.progress.changed).length === 0;
        if (isUntouched && run.deniedTools.length > 0)
          throw new UserError(
            `Nothing has changed, and claude's permissions denied ${list(run.deniedTools)}. Say so, and end your turn.`,
          );
        return completeTask(deps, { summary, howToTry, commitMessage, unwired, signal });
      },
    ),
    tool(
      'task_drop',
      'Drops the task, if the person has called it off. Its edits stay as they are.',
      { reason: words },
      async ({ reason }) => {
        const { id, task } = await current.require();
        if (!routing.mayPark || bus.isUnattended) throw new UserError(`The person has not called ${id} off.`);
        await current.drop(reason);
        routing.markRouted();
        bus.notice('info', 'task', `${task.title}: dropped. ${reason}`);
        return `Dropped ${id}.`;
      },
    ),
    tool(
      'ask',
      'Leaves a question for the person.',
      {
        question: words,
        options: wordList.optional(),
        category: words
          .optional()
          .describe('engineering, naming, infrastructure, performance, security, productBehavior or ux'),
        recommendation: words.optional(),
        severity: z.enum(['mild', 'severe']).optional().describe('For a conflict with existing code'),
        blocks: z
          .union([z.boolean(), wordList])
          .optional()
          .describe('Whether the task, or which tasks, wait for the answer'),
      },
      (input) => ask(deps, input),
    ),
    tool(
      'note',
      'Keeps a decision, constraint, finding or hypothesis with the task. Kind "log" writes its request-log entry.',
      { kind: z.enum(['decision', 'constraint', 'finding', 'hypothesis', 'log']), text: words },
      async ({ kind, text }) => {
        const { state } = current;
        bus.emit({ type: 'note', kind, text });
        if (state && kind === 'log') await writeProgressEntry(project, state, text);
        if (state) await current.apply({ type: 'note', id: state.id, kind, text });
        return 'Noted.';
      },
    ),
  ];
}

const openedByEdit = (state: TaskState | undefined): string | undefined =>
  state?.progress.isOpenedByEdit ? state.id : undefined;

/** In a run, the task may be worked in a context that never saw the prompt, or be asked for again after a crash. */
async function queueTask(
  { project, bus, tasks, routing, run }: TaskToolDeps,
  title: string,
  fields: object,
): Promise<Task> {
  const isTwin = (task: Task): boolean =>
    task.title === title && task.list === 'ready' && task.member === field(fields, 'member');
  const twin = bus.isUnattended && readTasks(project).find(isTwin);
  if (twin) return twin;

  const prompts = bus.isUnattended && run.assignedTask ? [] : routing.request;
  return findTask(project, await queueRequested(tasks, { title, ...fields }, prompts));
}
