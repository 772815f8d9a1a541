import { join } from 'node:path';
import { readProse } from '../files/read.js';
import { refuseConflict } from '../files/text.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import type { Task } from '../tasks/task.js';
import type { TaskState } from '../tasks/task-state.js';
import { oneLine } from '../text/printable.js';
import { maskSecrets } from '../text/secrets.js';

export const logPath = ({ root }: Project): string => join(root, '.workflow/state/request-log.md');

const HEADING = /^(?=#{1,4} .*\bR-\d)/im;

/** The text before the first entry, if there is any, and then each entry. */
export const entriesOf = (text: string): string[] => text.split(HEADING);

export const numberOf = (entry: string): string | undefined => /^#{1,4} .*?\bR-(\d+)/i.exec(entry)?.[1];

export const taskOf = (entry: string): string | undefined =>
  /^(?:[-*] +)?(?:\*\*)?Task(?:\*\*:|:\*\*|:) *`?([^\s`]+)/im.exec(entry)?.[1];

const isFor = (entry: string, id: string): boolean => taskOf(entry) === oneLine(id);

export const hasLogEntry = (project: Project, id: string): boolean =>
  entriesOf(readProse(logPath(project)) ?? '').some((entry) => isFor(entry, id));

/** The entry for a task that is still open. Its completion replaces the result. */
export const writeProgressEntry = (project: Project, { task, progress }: TaskState, text: string): Promise<void> =>
  writeLogEntry(project, task, { Result: `In progress: ${text}`, Files: Object.keys(progress.changed).join(', ') });

/** Adds the task's entry, or sets these fields in the one that it has. The log may run in either order. */
export async function writeLogEntry(
  project: Project,
  task: Task,
  fields: Record<string, string | undefined>,
): Promise<void> {
  await updateFile(project, logPath(project), (text = '# Request Log\n\n') => {
    refuseConflict(logPath(project), text);
    const entries = entriesOf(text);
    const numbers = entries.flatMap((entry) => numberOf(entry) ?? []).map(Number);
    let index = entries.findIndex((entry) => isFor(entry, task.id));
    if (index < 0) {
      const number = String(numbers.reduce((a, b) => Math.max(a, b), 0) + 1).padStart(3, '0');
      index = (numbers[0] ?? 0) > (numbers.at(-1) ?? 0) ? entries.length - numbers.length : entries.length;
      const head = `### R-${number} | ${new Date().toISOString().slice(0, 10)}\n**Type**: ${oneLine(task.type)}\n**Task**: ${oneLine(task.id)}`;
      entries.splice(index, 0, `${head}\n**Request**: "${maskSecrets(oneLine(task.title))}"`);
    }
    entries[index] = Object.entries(fields).reduce((entry, [name, value]) => {
      const old = new RegExp(`^\\*\\*${name}\\*\\*: *(.*)$`, 'm');
      const [earlier = '', text] = [old.exec(entry)?.[1], maskSecrets(oneLine(value ?? ''))];
      // A result or a list of files may be a person's, and is added to. The other fields are wogi's own.
      const isKept = /^(Result|Files)$/.test(name) && !earlier.startsWith('In progress:') && !text.includes(earlier);
      const line = `**${name}**: ${isKept ? `${earlier}; ` : ''}${text}`;
      return !text ? entry : old.test(entry) ? entry.replace(old, () => line) : `${entry.trimEnd()}\n${line}`;
    }, entries[index] ?? '');
    return `${entries
      .map((entry) => entry.trimEnd())
      .filter(Boolean)
      .join('\n\n')}\n`;
  });
}
