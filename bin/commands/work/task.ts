import { LEVELS } from '../../../state/config/levels.js';
import { UserError } from '../../../state/errors.js';
import { spelling } from '../../../state/files/fields.js';
import { allPlans } from '../../../state/frameworks/all-plans.js';
import { readGraph } from '../../../state/plans/active-plan.js';
import { planLine, planTable } from '../../../state/plans/describe.js';
import { refuseForeignConfig } from '../../../state/project/foreign-config.js';
import { describeMode, detectMode } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { findTask, newTaskId } from '../../../state/tasks/queue.js';
import type { List } from '../../../state/tasks/task.js';
import { statusOfTask, type Task } from '../../../state/tasks/task.js';
import { oneLine } from '../../../state/text/printable.js';
import { readDefinition } from '../../../state/workflow/definitions.js';
import { findMember, readMembers } from '../../../state/workspace/manifest.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { sendCommand } from '../../../supervisor/server/session/control-socket.js';
import { claimTask, parkTask, unclaimedTask, whyForWorkers } from '../../../supervisor/tasks/queue/ownership.js';
import { readTaskState } from '../../../supervisor/tasks/state/read-state.js';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { listFlag, textFlag } from '../flags.js';
import { chooseSession, isPerson, requirePerson } from '../sessions.js';

/** Each takes the words after its verb: a title for `add`, and an id for the rest. */
const CHANGES: Record<string, (input: CommandInput, subject: string) => Promise<Task>> = {
  async add(input, title) {
    const given = { id: newTaskId(), type: 'feature', ...fieldsOf(input), title };
    const fields = (await isPerson(input.project)) ? given : { ...given, agentType: given.type };
    await new TaskStore(input.project).apply({ type: 'add', fields });
    return findTask(input.project, fields.id);
  },
  edit(input, id) {
    const fields = fieldsOf(input);
    if (Object.keys(fields).length === 0)
      throw new UserError('Say what to change: --title, --type, --level, --priority, --after, --files or --workflow.');
    return editTask(input.project, id, undefined, fields.type ? { ...fields, agentType: undefined } : fields);
  },
  async start(input, id) {
    const { project } = input;
    // It is a worker's, so it only goes back in the queue.
    if (whyForWorkers(project, findTask(project, id)) && findTask(project, id).list !== 'recentlyCompleted')
      return editTask(project, id, 'ready', { blockedReason: undefined, droppedAt: undefined });
    const session = chooseSession(project, textFlag(input, 'session'));
    if (session) return sendCommand(session.socket, { type: 'start-task', id }).then(() => findTask(project, id));
    const current = unclaimedTask(project);
    const task = await claimTask(project, id, undefined, await loadSettings(project));
    if (current && current.id !== id) await parkTask(project, current.id);
    return task;
  },
  block: (input, id) => editTask(input.project, id, 'blocked', { blockedReason: textFlag(input, 'reason') }),
  // It goes to the backlog rather than away, so that nothing that was written in it is lost.
  drop: (input, id) =>
    editTask(input.project, id, 'backlog', {
      droppedAt: new Date().toISOString(),
      dropReason: textFlag(input, 'reason'),
    }),
};

export async function run(input: CommandInput): Promise<CommandResult> {
  const {
    project,
    flags,
    operands: [verb = 'list', ...words],
  } = input;
  const subject = words.join(' ').trim();
  if (verb === 'list') return listTasks(project, flags.all === true);
  const change = Object.hasOwn(CHANGES, verb) ? CHANGES[verb] : undefined;
  if (!subject) throw new UserError(`"wogi task ${verb}" needs ${verb === 'add' ? 'a title' : "a task's id"}.`);
  if (!change) return showTask(project, subject);
  const mode = detectMode(project);
  if (mode.name !== 'workflow') refuseForeignConfig(project);
  if (mode.name !== 'workflow')
    throw new UserError(
      `The workflow is off here: wogi is in ${describeMode(mode)} mode.\nRun "wogi init" to turn it on.`,
    );
  if (verb !== 'add' || flags.automatic) await requirePerson(project);
  const task = await change(input, verb === 'add' ? subject : findTask(project, subject).id);
  return { data: toData(task), text: toRow(task) };
}

async function editTask(
  project: Project,
  id: string,
  list: List | undefined,
  fields: Record<string, unknown>,
): Promise<Task> {
  await new TaskStore(project).apply({ type: 'edit', id, list, fields });
  return findTask(project, id);
}

function fieldsOf(input: CommandInput): Record<string, unknown> {
  const oneOf = (name: string, allowed: readonly string[]): string | undefined => {
    const value = textFlag(input, name);
    const known = value === undefined ? undefined : spelling(allowed, value);
    if (value !== undefined && !known)
      throw new UserError(`--${name} takes one of ${allowed.join(', ')}, not "${value}".`);
    return known;
  };
  const dependencies = textFlag(input, 'after')
    ?.split(',')
    .filter(Boolean)
    .map((id) => findTask(input.project, id.trim()).id);
  const [workflow, member] = [textFlag(input, 'workflow'), textFlag(input, 'member')];
  const fields = {
    title: textFlag(input, 'title'),
    type: textFlag(input, 'type'),
    level: oneOf('level', LEVELS),
    priority: oneOf('priority', ['P0', 'P1', 'P2', 'P3', 'P4']),
    dependencies,
    files: input.flags.files && listFlag(input, 'files'),
    workflow: workflow && readDefinition(input.project, workflow).name,
    automatic: input.flags.automatic,
    member: member && findMember(readMembers(input.project), member).name,
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

const toData = (task: Task): object => ({ ...task.stored, id: task.id, status: statusOfTask(task) });

const toRow = (task: Task, status: string = statusOfTask(task)): string =>
  `${oneLine(task.id).padEnd(12)} ` +
  [
    status.padEnd(11),
    task.level ?? '  ',
    task.priority ?? '  ',
    `${task.member ? `${task.member}: ` : ''}${task.title}`,
  ]
    .map((cell) => cell.replace(/[\n\r]/g, ' '))
    .join('  ') +
  (task.dependencies.length > 0 ? oneLine(`(after ${task.dependencies.join(', ')})`).replace(/^/, '  ') : '');

function listTasks(project: Project, all: boolean): CommandResult {
  const graph = readGraph(project);
  const tasks = graph.tasks.filter((task) => all || !['done', 'dropped', 'archived'].includes(statusOfTask(task)));
  const statusOf = (task: Task): string =>
    graph.isLeaf(task) || task.list !== 'ready' ? statusOfTask(task) : graph.statusOf(task);
  const { plans, problems } = all ? allPlans(project) : { plans: [], problems: [] };
  const foreign = plans.filter(({ framework }) => framework);
  const parts = [
    tasks.map((task) => toRow(task, statusOf(task))).join('\n'),
    ...foreign.map((plan) => `${oneLine(planLine(plan))}\n${planTable(plan)}`),
  ];
  return {
    data: [
      ...tasks.map((task) => ({ ...toData(task), status: statusOf(task) })),
      ...foreign.flatMap(({ id: plan, framework, inferred, tasks: its }) =>
        its.map(({ id, title, status }) => ({
          id,
          title,
          status,
          plan,
          framework,
          isInferred: inferred?.includes('status'),
        })),
      ),
    ],
    text:
      parts.filter(Boolean).join('\n\n') ||
      `No tasks. ${detectMode(project).name === 'follow' ? '"wogi task list --all" shows the plans of other frameworks.' : '"wogi task add TITLE" queues one.'}`,
    problems,
  };
}

function showTask(project: Project, id: string): CommandResult {
  const { task, phase, spec, progress } = readTaskState(project, id);
  const rows = [
    ...Object.entries(task.stored)
      .filter(([key]) => !['id', 'title', 'status'].includes(key))
      .map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
    ...(task.list === 'inProgress' ? [['phase', phase.id]] : []),
    ...(spec.text === undefined ? [] : [['spec', showPath(project, spec.path)]]),
    ...spec.criteria.map(({ text, command }) => ['criterion', `${text}${command ? ` (${command})` : ''}`]),
    ...Object.keys(progress.changed).map((path) => ['changed', path]),
    ...progress.notes.map(({ kind, text }) => [kind, text]),
  ];
  return {
    data: toData(task),
    text: [
      toRow(task),
      ...rows.map(([label = '', text = '']) => `  ${oneLine(label).padEnd(14)} ${oneLine(text)}`),
    ].join('\n'),
  };
}
