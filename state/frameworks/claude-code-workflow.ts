import { join } from 'node:path';
import * as z from 'zod';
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

const json = (path: string, text: string): unknown => parseJson(path, text, z.record(z.string(), z.unknown()));

/** `IMPL-001` and `impl-1` are one task. */
const sameId = (one: string, other: string): boolean => inNumberOrder(`${one} `, `${other} `) === 0;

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
      after: textsIn(at(file, 'depends_on', 'context.depends_on'), 'id'),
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
      criteria: textsIn(at(file, 'convergence.criteria', 'context.acceptance'), 'text', 'description', 'criterion'),
    };
    return file === undefined ? [] : [task];
  });
  // The JSON wins. The list adds only the tasks that have no file.
  const listed = [
    ...String(files.read(join(folder, 'TODO_LIST.md'), (_path, text) => text) ?? '').matchAll(
      /^([ \t]*)[-*] +\[(.)\] +\*\*(.+?)\*\*:? *(.*?)(?: +→.*)?$/gm,
    ),
  ]
    .map(
      ([, indent = '', mark = '', id = '', title = ''], index, items): ForeignTask => ({
        id,
        parent: items.slice(0, index).findLast(([, outer = '']) => outer.length < indent.length)?.[3],
        title,
        status: /x/i.test(mark) ? 'completed' : 'ready',
        after: [],
        files: [],
        criteria: [],
      }),
    )
    .filter(({ id }) => !written.some((task) => sameId(task.id, id)));
  const tasks = [...written, ...listed].sort((a, b) => inNumberOrder(`${a.id} `, `${b.id} `));
  const known = (id: string | undefined): string | undefined =>
    id === undefined ? undefined : tasks.find((task) => sameId(task.id, id))?.id;
  return tasks.map((task) => ({
    ...task,
    after: [...new Set(task.after.map((id) => known(id) ?? id))],
    parent: known(task.parent) ?? known(/^(.+)\.\w+$/.exec(task.id)?.[1]),
  }));
}
