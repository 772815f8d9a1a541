import { join } from 'node:path';
import * as z from 'zod';
import { isRecord } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import type { Files } from '../files/watched.js';
import {
  at,
  type ForeignPlan,
  type ForeignTask,
  inNumberOrder,
  numberedIn,
  pathFrom,
  statusFrom,
  textAt,
  textsIn,
} from './foreign.js';
import { listedTasks, sameId } from './todo-list.js';

const json = (path: string, text: string): unknown => parseJson(path, text, z.record(z.string(), z.unknown()));

const CRITERIA_KEYS = [
  'convergence.criteria',
  'context.acceptance',
  'context.acceptance_criteria',
  'acceptance',
  'acceptance_criteria',
];

export function readClaudeCodeWorkflow(root: string, files: Files): ForeignPlan[] {
  const isMarked = (name: string): boolean =>
    numberedIn(join(root, '.workflow'), /^\.active-/).includes(`.active-${name}`);
  const folders = [
    ...numberedIn(join(root, '.workflow/active'), /^WFS-/).map((name) => ({
      name,
      folder: join(root, '.workflow/active', name),
    })),
    ...numberedIn(join(root, '.workflow'), /^WFS-/)
      .sort((a, b) => Number(isMarked(b)) - Number(isMarked(a)))
      .map((name) => ({ name, folder: join(root, '.workflow', name) })),
  ];
  return folders.map(({ name, folder }) => {
    const session = files.read(join(folder, 'workflow-session.json'), json);
    const tasks = tasksIn(folder, files);
    const rest = /^(completed|paused|archived)$/i.exec(textAt(session, 'status') ?? '')?.[0];
    const phase = rest?.toUpperCase() ?? textAt(session, 'current_phase');
    const isBegun = tasks.some(({ status }) => status !== 'ready');
    const isOver =
      tasks.length > 0 &&
      tasks.every(({ id, status }) => /completed|skipped/.test(status) || tasks.some(({ parent }) => parent === id));
    return {
      framework: 'Claude-Code-Workflow',
      id: textAt(session, 'session_id') ?? name,
      title: textAt(session, 'project') ?? name,
      phase: phase ?? (isOver ? 'REVIEW' : isBegun ? 'IMPLEMENT' : 'PLAN'),
      inferred: phase ? [] : ['phase'],
      tasks,
    };
  });
}

function tasksIn(folder: string, files: Files): ForeignTask[] {
  const written = numberedIn(join(folder, '.task'), /\.json$/i).flatMap((name): ForeignTask[] => {
    const file = files.read(join(folder, '.task', name), json);
    const id = textAt(file, 'id') ?? name.replace(/\.json$/i, '');
    const task = {
      id,
      title: textAt(file, 'title', 'name', 'description') ?? id,
      description: textAt(file, 'description'),
      status: statusFrom(textAt(file, 'status')),
      after: textsIn(at(file, 'depends_on', 'context.depends_on', 'dependencies'), 'id'),
      parent: textAt(file, 'context.parent', 'parent'),
      files: [
        ...new Set(
          textsIn(at(file, 'focus_paths', 'context.focus_paths', 'flow_control.target_files', 'files'), 'path').map(
            pathFrom,
          ),
        ),
      ],
      creates: textsIn(
        at(file, 'files').filter((entry) => /^(create|add|new)/i.test(textAt(entry, 'action') ?? '')),
        'path',
      ).map(pathFrom),
      criteria: [...new Set(at(file, ...CRITERIA_KEYS).flatMap(criteriaIn))],
    };
    return file === undefined ? [] : [task];
  });
  const todoList = String(files.read(join(folder, 'TODO_LIST.md'), (_path, text) => text) ?? '');
  const listed = listedTasks(
    todoList,
    written.map(({ id }) => id),
  );
  // Agents often tick the list, and leave the task's file as it was.
  const withTick = (task: ForeignTask): ForeignTask =>
    task.status !== 'skipped' && listed.find(({ id }) => sameId(id, task.id))?.status === 'completed'
      ? { ...task, status: 'completed' }
      : task;
  const onlyListed = listed.filter(({ id }) => !written.some((task) => sameId(task.id, id)));
  const tasks = [...written.map(withTick), ...onlyListed].sort((a, b) => inNumberOrder(`${a.id} `, `${b.id} `));
  const known = (id: string | undefined): string | undefined =>
    id === undefined ? undefined : tasks.find((task) => sameId(task.id, id))?.id;
  const isFinished = (id: string | undefined): boolean =>
    tasks.some((task) => task.id === id && task.status === 'completed');
  return tasks.map((task) => {
    const parent = known(task.parent) ?? known(/^(.+)\.\w+$/.exec(task.id)?.[1]);
    // The steps of a finished task are often left without a tick.
    const status = onlyListed.includes(task) && isFinished(parent) ? 'completed' : task.status;
    return { ...task, status, parent, after: [...new Set(task.after.map((id) => known(id) ?? id))] };
  });
}

/** A criterion is a sentence, or an object that holds one or several. */
function criteriaIn(entry: unknown): string[] {
  if (!isRecord(entry)) return textsIn([entry]);
  const named = at(entry, 'criteria', 'text', 'description', 'criterion');
  if (named.length > 0) return named.flatMap(criteriaIn);
  const values = Object.values(entry);
  return values.some(Array.isArray) ? values.flat().flatMap(criteriaIn) : [textsIn(values).join(' ')].filter(Boolean);
}
