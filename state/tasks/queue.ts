import { dirname, join } from 'node:path';
import * as z from 'zod';
import { UserError } from '../errors.js';
import { asList, field, sameName } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { readText } from '../files/read.js';
import { readJson } from '../files/read-json.js';
import { UnreadableFile } from '../files/text.js';
import type { Project } from '../project/project.js';
import { randomHex } from '../text/random.js';
import { LISTS, type Task, toTask } from './task.js';

export const EMPTY_QUEUE = `${JSON.stringify({ ready: [], inProgress: [], blocked: [], recentlyCompleted: [], backlog: [] }, null, 2)}\n`;
const anObject = z.record(z.string(), z.unknown());

export const queuePath = ({ root }: Project): string => join(root, '.workflow/state/ready.json');
export const archivePath = (project: Project): string => join(dirname(queuePath(project)), 'completed-archive.json');

export function parseQueue(path: string, text: string): Task[] {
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

export function tasksOf(path: string, text: string): Task[] {
  if (text !== lastRead.text || !text) lastRead = { text, tasks: parseQueue(path, text) };
  return [...lastRead.tasks];
}

export const readTasks = (project: Project): Task[] =>
  tasksOf(queuePath(project), readText(queuePath(project)) ?? EMPTY_QUEUE);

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

export const readAllTasks = (project: Project): Task[] => [...readTasks(project), ...readArchive(project)];

export const newTaskId = (): string => `wf-${randomHex(4)}`;
