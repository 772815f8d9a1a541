import * as z from 'zod';
import { asRecord, field, isRecord } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { describeUnknownKey, isMisspelt, keysOutside } from '../files/unknown-keys.js';
import { count } from '../text/phrases.js';
import { tasksOf } from './queue.js';
import { LISTS, TASK_FIELDS, type Task, toTask } from './task.js';

const LIST_HINTS = {
  inProgress: ['doing', 'active', 'current', 'started', 'wip'],
  blocked: ['waiting', 'onHold'],
  backlog: ['later', 'someday', 'icebox'],
};

const FIELD_HINTS = {
  dependencies: ['requires', 'needs', 'prerequisites', 'waitsFor'],
  acceptanceCriteria: ['doneWhen', 'definitionOfDone', 'successCriteria'],
};

/** Work that is over does no harm by being left out. */
const FINISHED = /done|complete|finished|closed|archive|cancel/i;

/** Not the short synonyms, which too many other words come near. */
const FIELDS = [
  ...Object.values(TASK_FIELDS)
    .flat()
    .filter((name) => name.length > 4 && !/^(after|taskId)$/.test(name)),
  ...['type', 'level', 'priority', 'files', 'workflow'],
];

/** Names the tasks that are in no list of wogi's, and what is not understood in those that are still to be done. */
export function unreadInQueue(path: string, text: string): string[] {
  const file = asRecord(parseJson(path, text, z.unknown()));
  const lists = keysOutside(file, LISTS, [], LIST_HINTS).flatMap((unknown) => {
    const key = String(unknown.path[0]);
    const tasks = tasksIn(file[key], unknown.meant !== undefined || /task|todo|queue|pending/i.test(key));
    if (tasks === 0 || FINISHED.test(key)) return [];
    return `${describeUnknownKey({ ...unknown, meant: unknown.meant ?? 'ready' })} It holds ${count(tasks, 'task')}.`;
  });

  const open = tasksOf(path, text).filter(({ list }) => list !== 'recentlyCompleted' && list !== 'backlog');
  // Most tasks have the same keys, and looking for a near one is slow.
  const byKeys = new Map<string, string[]>();
  const inTasks = open.flatMap((task) => {
    const keys = Object.keys(task.stored).join();
    const misspelt =
      byKeys.get(keys) ?? keysOutside(task.stored, FIELDS, [], FIELD_HINTS).filter(isMisspelt).map(describeUnknownKey);
    byKeys.set(keys, misspelt);
    return [...misspelt, ...unknownValues(task)].map((note) => `in ${task.id}, ${note}`);
  });
  return [...lists, ...inTasks];
}

/** Bare words count only under a key that speaks of tasks, since they may as well be tags. */
function tasksIn(value: unknown, isForTasks: boolean): number {
  if (Array.isArray(value))
    return value.filter((entry) => isForTasks || (isRecord(entry) && toTask(entry, 'ready'))).length;
  if (!isRecord(value)) return 0;
  if (field(value, 'title') !== undefined) return Number(isForTasks);
  return Object.values(value).reduce((sum: number, inner) => sum + tasksIn(inner, isForTasks), 0);
}

function unknownValues({ stored, level, priority }: Task): string[] {
  const notes: string[] = [];
  const writtenLevel = field(stored, 'level');
  if (writtenLevel && !level) notes.push(`the level ${JSON.stringify(writtenLevel)} is none of L0 to L3.`);
  if (priority && !/^P\d$/.test(priority)) notes.push(`the priority "${priority}" is none of P0 to P4.`);
  return notes;
}
