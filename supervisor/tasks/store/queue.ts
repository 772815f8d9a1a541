import * as z from 'zod';
import { UserError } from '../../../state/errors.js';
import { field, spelling } from '../../../state/files/fields.js';
import { parseJson } from '../../../state/files/json.js';
import { appendJson, editJson, putJson, takeJson } from '../../../state/files/json-edit.js';
import type { Project } from '../../../state/project/project.js';
import { updateFile } from '../../../state/store/update-file.js';
import {
  archivePath,
  EMPTY_QUEUE,
  findTask,
  newTaskId,
  parseQueue,
  queuePath,
  readAllTasks,
} from '../../../state/tasks/queue.js';
import type { List, Task } from '../../../state/tasks/task.js';
import { LISTS } from '../../../state/tasks/task.js';
import { maskSecrets } from '../../../state/text/secrets.js';

const RECENT = 10;

export async function addTask(project: Project, fields: Record<string, unknown>): Promise<Task> {
  const id = typeof fields.id === 'string' ? fields.id : newTaskId();
  if (fields.id !== undefined && readAllTasks(project).some((task) => task.id === id)) return findTask(project, id);

  await rewrite(project, id, () => ({
    list: 'ready',
    stored: { id, ...masked(fields), createdAt: new Date().toISOString() },
  }));
  return findTask(project, id);
}

/** Removes some tasks and adds others, in one write. */
export async function replaceTasks(
  project: Project,
  isReplaced: (task: Task) => boolean,
  added: Pick<Task, 'list' | 'stored'>[],
): Promise<void> {
  await updateFile(project, queuePath(project), (before = EMPTY_QUEUE) => {
    const tasks = parseQueue(queuePath(project), before);
    return LISTS.reduce((json, list) => {
      const members = tasks.filter((task) => task.list === list);
      const fresh = added.filter((task) => task.list === list).map(({ stored }) => masked(stored));
      const gone = members.flatMap((task, index) => (isReplaced(task) ? index : []));
      return appendJson(takeJson(json, [list], gone).rest, [list], ...fresh);
    }, before);
  });
}

/** Changes a task's fields, in whatever case they are spelt, and moves it. An undefined field is removed. */
export async function changeTask(
  project: Project,
  id: string,
  list: List | undefined,
  fields: Record<string, unknown> = {},
): Promise<Task> {
  await rewrite(project, id, (task) => {
    if (!task) throw new UserError(`${id} is no longer in the queue.`);
    const status =
      list && field(task.stored, 'status') !== undefined
        ? { status: list === 'recentlyCompleted' ? 'completed' : list }
        : {};
    const changes = Object.entries({ ...status, ...masked(fields) }).map(([name, value]) => [
      spelling(Object.keys(task.stored), name) ?? name,
      value,
    ]);
    return { list: list ?? task.list, stored: { ...task.stored, ...Object.fromEntries(changes) } };
  });
  return findTask(project, id);
}

async function rewrite(
  project: Project,
  id: string,
  change: (task: Task | undefined) => Pick<Task, 'list' | 'stored'>,
): Promise<void> {
  const path = queuePath(project);
  await updateFile(project, path, async (before = EMPTY_QUEUE) => {
    const tasks = parseQueue(path, before);
    const old = tasks.find((task) => task.id === id);
    const { list, stored } = change(old);
    const place = old ? tasks.filter((task) => task.list === old.list).indexOf(old) : -1;
    let text = old ? editJson(before, [old.list, place], stored) : before;
    if (old?.list !== list) {
      const { rest, items } = old
        ? takeJson(text, [old.list], [place])
        : { rest: text, items: [JSON.stringify(stored)] };
      text = putJson(rest, [list], items, list === 'recentlyCompleted' ? 'first' : 'last');
    }
    // A task that waits for a person's word stays in view. The archive is written first, so that a crash loses none.
    const done = parseQueue(path, text).filter((task) => task.list === 'recentlyCompleted');
    for (const [index, task] of [...done.entries()].slice(RECENT).reverse()) {
      if (task.unverified.length > 0) continue;
      const { rest, items } = takeJson(text, ['recentlyCompleted'], [index]);
      await updateFile(project, archivePath(project), (archive = '[]\n') => {
        const entries = parseJson(archivePath(project), archive, z.array(z.unknown()));
        const isThere = entries.some((entry) => JSON.stringify(entry) === JSON.stringify(task.stored));
        return isThere ? archive : putJson(archive, [], items);
      });
      text = rest;
    }
    return editJson(text, ['lastUpdated'], new Date().toISOString());
  });
}

/** Ids, paths and commands have to stay as they are. */
const masked = (fields: Record<string, unknown>): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [
      name,
      typeof value === 'string' && /title|description|summary|reason|rejection/i.test(name)
        ? maskSecrets(value)
        : value,
    ]),
  );
