import { dirname, join } from 'node:path';
import * as z from 'zod';
import { UserError } from '../errors.js';
import { asList, field, spelling } from '../files/fields.js';
import { parseJson, readJson } from '../files/json.js';
import { editJson, updateFile } from '../files/shared.js';
import { readText, UnreadableFile } from '../files/text.js';
import type { Project } from '../project/locate.js';
import { randomHex } from '../text/random.js';
import { LISTS, type List, type Task, toTask } from './task.js';

const RECENT = 10;
const EMPTY = `${JSON.stringify({ ready: [], inProgress: [], blocked: [], recentlyCompleted: [], backlog: [] }, null, 2)}\n`;
const anObject = z.record(z.string(), z.unknown());

export const queuePath = ({ root }: Project): string => join(root, '.workflow/state/ready.json');
export const archivePath = (project: Project): string => join(dirname(queuePath(project)), 'completed-archive.json');

function parseQueue(path: string, text: string): { tasks: Task[]; keyOf(list: List): string } {
  const file = parseJson(path, text, anObject);
  const keyOf = (list: List): string => spelling(Object.keys(file), list) ?? list;
  const tasks = LISTS.flatMap((list) => {
    const entries = file[keyOf(list)] ?? [];
    if (!Array.isArray(entries)) throw new UnreadableFile(path, `${keyOf(list)}: expected a list of tasks`);
    return entries.map((entry, index) => {
      const task = toTask(entry, list);
      if (!task) throw new UnreadableFile(path, `${keyOf(list)}.${index}: a task needs an id`);
      return task;
    });
  });
  return { tasks, keyOf };
}

/** One hook reads the queue many times, and parsing is most of that. */
let lastRead: { text: string; tasks: Task[] } = { text: '', tasks: [] };

export function readTasks(project: Project): Task[] {
  const text = readText(queuePath(project)) ?? EMPTY;
  if (text !== lastRead.text || !text) lastRead = { text, tasks: parseQueue(queuePath(project), text).tasks };
  return [...lastRead.tasks];
}

export const readArchive = (project: Project): Task[] =>
  asList(readJson(archivePath(project), z.array(z.unknown()))).flatMap(
    (entry) => toTask(entry, 'recentlyCompleted') ?? [],
  );

export function findTask(project: Project, id: string): Task {
  const isIt = (task: Task): boolean => task.id.toLowerCase() === id.toLowerCase();
  const task = readTasks(project).find(isIt) ?? readArchive(project).find(isIt);
  if (!task) throw new UserError(`There is no task ${id}. "wogi task list" shows the queue.`);
  return task;
}

export function addTask(project: Project, fields: Record<string, unknown>): Task {
  const id = typeof fields.id === 'string' ? fields.id : `wf-${randomHex(4)}`;
  rewrite(project, id, () => ({ list: 'ready', stored: { id, ...fields, createdAt: new Date().toISOString() } }));
  return findTask(project, id);
}

/** Removes some tasks and adds others, in one write. */
export function replaceTasks(
  project: Project,
  isReplaced: (task: Task) => boolean,
  added: Pick<Task, 'list' | 'stored'>[],
): void {
  updateFile(project, queuePath(project), (before = EMPTY) => {
    const { tasks, keyOf } = parseQueue(queuePath(project), before);
    return LISTS.reduce((json, list) => {
      const members = tasks.filter((task) => task.list === list);
      const fresh = added.filter((task) => task.list === list).map(({ stored }) => stored);
      const less = members.reduceRight(
        (text, task, index) => (isReplaced(task) ? editJson(text, [keyOf(list), index], undefined) : text),
        json,
      );
      if (members.every(isReplaced)) return fresh.length > 0 ? editJson(less, [keyOf(list)], fresh) : less;
      return fresh.reduce((text, stored) => editJson(text, [keyOf(list), -1], stored, true), less);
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
    const changes = Object.entries({ ...status, ...fields }).map(([name, value]) => [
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
    const { tasks, keyOf } = parseQueue(path, before);
    const members = (list: List): Task[] => tasks.filter((task) => task.list === list);
    const old = tasks.find((task) => task.id === id);
    const { list, stored } = change(old);
    const place = old && [keyOf(old.list), members(old.list).indexOf(old)];
    let text = place ? editJson(before, place, old.list === list ? stored : undefined) : before;
    if (old?.list !== list) {
      const index = list === 'recentlyCompleted' ? 0 : -1;
      text =
        members(list).length > 0
          ? editJson(text, [keyOf(list), index], stored, true)
          : editJson(text, [keyOf(list)], [stored]);
    }
    // A task that waits for a person's word stays in view. The archive is written first, so that a crash loses none.
    const done = parseQueue(path, text).tasks.filter((task) => task.list === 'recentlyCompleted');
    for (const [index, task] of [...done.entries()].slice(RECENT).reverse()) {
      if (task.unverified.length > 0) continue;
      updateFile(project, archivePath(project), (archive = '[]\n') => {
        const entries = parseJson(archivePath(project), archive, z.array(z.unknown()));
        const isThere = entries.some((entry) => JSON.stringify(entry) === JSON.stringify(task.stored));
        return isThere ? archive : editJson(archive, [-1], task.stored, true);
      });
      text = editJson(text, [keyOf('recentlyCompleted'), index], undefined);
    }
    return editJson(text, ['lastUpdated'], new Date().toISOString());
  });
}
