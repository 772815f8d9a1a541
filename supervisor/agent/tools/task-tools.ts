import * as z from 'zod';
import { LEVELS } from '../../../state/config/levels.js';
import { UserError } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { writeLogEntry } from '../../../state/memory/request-log.js';
import { addTask, changeTask, findTask, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { findMember, readMembers } from '../../../state/workspace/manifest.js';
import type { TaskActions } from '../../tasks/phases/task-actions.js';
import { ask } from '../../tasks/questions.js';
import { lacking } from '../../tasks/state/needs.js';
import { readTaskState } from '../../tasks/state/task-state.js';
import type { WorkflowHooks } from '../hooks/workflow-hooks.js';
import { type AgentTool, criteria, type MakeTool, wordList, words } from './tool.js';

const level = z.enum(LEVELS).describe('L3: small, no spec. L2: up to 5 files. L1: 5 to 15. L0: more');
const type = words.describe(
  'feature, bugfix or refactor, which run the tests. fix (a typo, no change in behaviour), chore or release, which do not',
);

/** The tools by which the agent moves its task. */
export function taskTools(tool: MakeTool, observer: WorkflowHooks, moves: TaskActions): AgentTool[] {
  const { driver } = observer;
  const { project, post, settings } = driver.session;
  const root = post?.workspace?.root ?? (settings.members && project.root);
  /** In a run, the task may be worked in a context that never saw the prompt, or be asked for again after a crash. */
  const queue = (title: string, fields: object): Task => {
    const { isUnattended, state } = driver.session;
    const twin =
      isUnattended &&
      readTasks(project).find(
        (task) => task.title === title && task.list === 'ready' && task.member === field(fields, 'member'),
      );
    const prompt = isUnattended && !driver.assigned && state.recap.prompts.at(-1);
    return (
      twin ||
      addTask(project, {
        title,
        ...(prompt && { description: `From the prompt: ${maskSecrets(prompt)}` }),
        ...fields,
      })
    );
  };
  return [
    tool('status', 'The task, its phase with the instructions, and what is missing.', {}, () => {
      driver.forgetInstructions();
      const { standing } = driver;
      if (standing) return standing.lacks.length > 0 ? `Missing: ${lacking(standing)}.` : '';
      const ready = readTasks(project)
        .filter((task) => task.list === 'ready')
        .sort((a, b) => (a.priority ?? 'P2').localeCompare(b.priority ?? 'P2'));
      return ['No task is open.', ...ready.slice(0, 10).map(({ id, title }) => `Ready: ${id} ${title}`)].join('\n');
    }),
    tool('route', 'Routes a prompt that starts no task.', { as: z.enum(['question', 'follow-up']) }, ({ as }) => {
      observer.routeAs(as);
      return as === 'question' ? 'Routed. If it is about this project, read the code before you answer.' : 'Routed.';
    }),
    tool(
      'task_start',
      "Starts a task: a queued one by id, or a new one by title, type and level. The current task's id with a higher level raises it.",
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
        const open = driver.standing;
        if (driver.session.isUnattended && driver.assigned && input.id?.toLowerCase() !== open?.id.toLowerCase())
          throw new UserError(
            `In this run wogi starts the tasks, and this context is for ${driver.assigned}. Queue other work with task_add.`,
          );
        const isAtStake =
          open &&
          (open.lacks.includes('approval') ||
            open.progress.strikes > 0 ||
            Object.keys(open.progress.changed).length > 0);
        if (isAtStake && input.id?.toLowerCase() !== open.id.toLowerCase() && !driver.mayPark) {
          throw new UserError(
            `${open.id} is unfinished, and the person has not asked for other work. Finish it, or queue the new work with task_add.`,
          );
        }
        const task = input.id
          ? findTask(project, input.id)
          : queue(input.title ?? '', { type: input.type, level: input.level });
        if (task.list === 'blocked' || task.stored.droppedAt)
          throw new UserError(`The person has set ${task.id} aside. Only they can start it again.`);
        const current = readTaskState(project, task.id).level;
        if (input.level && input.level > current && (task.level || current < 'L2'))
          throw new UserError(`${task.id} is ${current}. Only the person can lower a level.`);
        const parked = driver.start(task.id);
        if (input.level && input.level !== task.level) changeTask(project, task.id, undefined, { level: input.level });
        driver.update((draft) => {
          draft.files.push(...moves.fromRoot(input.files ?? []));
          // A raised task goes through all the phases of its new level.
          if (input.level && input.level < current) draft.phase = undefined;
        });
        await moves.takeUp();
        observer.routeAs('follow-up');
        driver.forgetInstructions();
        return `Started ${task.id}.${parked ? ` ${parked} is parked, with its edits in place.` : ''}`;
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
      ({ title, after, member: named, ...rest }) => {
        const member = root && named ? findMember(readMembers({ root }), String(named)).name : undefined;
        const dependencies = after && [after].flat().map((id) => findTask(project, id).id);
        driver.isRouted = true;
        return `Queued ${queue(title, { ...rest, dependencies, ...(member && { member }) }).id}.`;
      },
    ),
    tool(
      'spec_submit',
      "Records the task's spec, whole. To attach a command to a criterion, submit it again with the same text.",
      {
        summary: words,
        files: wordList.describe('All that you will create, change or delete'),
        criteria,
        tasks: wordList.optional().describe('The steps of the work, if the phase asks for them'),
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
      (input, signal) => moves.submitSpec(input, signal),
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
      ({ phase, artifacts, ...record }, signal) =>
        moves.moveTo(phase, { ...record, artifacts: moves.fromRoot(artifacts ?? []) }, signal),
    ),
    tool(
      'task_done',
      'Runs the checks that lack fresh proof, then logs and completes the task, or refuses with the failures.',
      {
        summary: words,
        unwired: z
          .array(z.object({ file: words, reason: words }))
          .optional()
          .describe('New files that nothing is meant to import'),
      },
      ({ summary, unwired = [] }, signal) => moves.complete(summary, unwired, signal),
    ),
    tool(
      'task_drop',
      'Drops the task, if the person has called it off. Its edits stay as they are.',
      { reason: words },
      ({ reason }) => {
        const { id, task } = driver.require();
        if (!driver.mayPark || driver.session.isUnattended) throw new UserError(`The person has not called ${id} off.`);
        changeTask(project, id, 'backlog', { droppedAt: new Date().toISOString(), dropReason: reason });
        driver.switchTo(undefined);
        driver.isRouted = true;
        driver.session.notice('info', 'task', `${task.title}: dropped. ${reason}`);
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
      (input) => ask(driver, input),
    ),
    tool(
      'note',
      'Keeps a decision, constraint, finding or hypothesis with the task. Kind "log" writes its request-log entry.',
      { kind: z.enum(['decision', 'constraint', 'finding', 'hypothesis', 'log']), text: words },
      ({ kind, text }) => {
        const { standing } = driver;
        driver.session.emit({ type: 'note', kind, text });
        if (standing && kind === 'log')
          writeLogEntry(project, standing.task, {
            Result: `In progress: ${text}`,
            Files: Object.keys(standing.progress.changed).join(', '),
          });
        driver.update((draft) => {
          draft.notes.push({ kind, text });
          if (kind === 'hypothesis') draft.remedies.push(kind);
        });
        return 'Noted.';
      },
    ),
  ];
}
