import { dirname, join } from 'node:path';
import * as z from 'zod';
import { UserError } from '../errors.js';
import { asList, field, sameName, spelling } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { appendJson, editJson, putJson, takeJson } from '../files/json-edit.js';
import { readJson, readText } from '../files/read.js';
import { UnreadableFile } from '../files/text.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { randomHex } from '../text/random.js';
import { maskSecrets } from '../text/secrets.js';
import { LISTS, type List, type Task, toTask } from './task.js';

const RECENT = 10;
const EMPTY = `${JSON.stringify({ ready: [], inProgress: [], blocked: [], recentlyCompleted: [], backlog: [] }, null, 2)}\n`;
const anObject = z.record(z.string(), z.unknown());

export const queuePath = ({ root }: Project): string => join(root, '.workflow/state/ready.json');
export const archivePath = (project: Project): string => join(dirname(queuePath(project)), 'completed-archive.json');

function parseQueue(path: string, text: string): Task[] {
  const file = parseJson(path, text, anObject);
  return LISTS.flatMap((list) => {
    const entries = field(file, list) ?? [];
    if (!Array.isArray(entries)) throw new UnreadableFile(path, `${list}: expected a list of tasks`);
    return entries.map((entry, index) => {
      const task = toTask(entry, list);
      if (!task) throw new UnreadableFile(path, `${list}.${index}: a task needs an id`);
      return task;
    });
  });
}

/** One hook reads the queue many times, and parsing is most of that. */
let lastRead: { text: string; tasks: Task[] } = { text: '', tasks: [] };

export function readTasks(project: Project): Task[] {
  const text = readText(queuePath(project)) ?? EMPTY;
  if (text !== lastRead.text || !text) lastRead = { text, tasks: parseQueue(queuePath(project), text) };
  return [...lastRead.tasks];
}

export const readArchive = (project: Project): Task[] =>
  asList(readJson(archivePath(project), z.array(z.unknown()))).flatMap(
    (entry) => toTask(entry, 'recentlyCompleted') ?? [],
  );

export function findTask(project: Project, id: string): Task {
  const isIt = (task: Task): boolean => sameName(task.id, id);
  const task = readTasks(project).find(isIt) ?? readArchive(project).find(isIt);
  if (!task) throw new UserError(`There is no task ${id}. "wogi task list" shows the queue.`);
  return task;
}

export function addTask(project: Project, fields: Record<string, unknown>): Task {
  const id = typeof fields.id === 'string' ? fields.id : `wf-${randomHex(4)}`;
  rewrite(project, id, () => ({
    list: 'ready',
    stored: { id, ...masked(fields), createdAt: new Date().toISOString() },
  }));
  return findTask(project, id);
}

/** Removes some tasks and adds others, in one write. */
export function replaceTasks(
  project: Project,
  isReplaced: (task: Task) => boolean,
  added: Pick<Task, 'list' | 'stored'>[],
): void {
  updateFile(project, queuePath(project), (before = EMPTY) => {
    const tasks = parseQueue(queuePath(project), before);
    return LISTS.reduce((json, list) => {
      const members = tasks.filter((task) => task.list === list);
      const fresh = added.filter((task) => task.list === list).map(({ stored }) => masked(stored));
      const gone = members.flatMap((task, index) => (isReplaced(task) ? index : []));
      return appendJson(takeJson(json, [list], gone).rest, [list], ...fresh);
    }, before);
  });
}

export const readAllTasks = (project: Project): Task[] => [...readTasks(project), ...readArchive(project)];

/** Changes a task's fields, in whatever case they are spelt, and moves it. An undefined field is removed. */
export function changeTask(
  project: Project,
  id: string,
  list: List | undefined,
  fields: Record<string, unknown> = {},
): Task {
  rewrite(project, id, (task) => {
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

function rewrite(
  project: Project,
  id: string,
  change: (task: Task | undefined) => Pick<Task, 'list' | 'stored'>,
): void {
  const path = queuePath(project);
  updateFile(project, path, (before = EMPTY) => {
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
      updateFile(project, archivePath(project), (archive = '[]\n') => {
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
