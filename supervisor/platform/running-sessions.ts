import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { attempt } from '../../state/errors.js';
import { namesIn } from '../../state/files/folders.js';
import type { Project } from '../../state/project/project.js';
import { readStored, writeStored } from '../../state/store/own-records.js';
import { isAlive } from './processes.js';

const registration = z.object({
  id: z.string(),
  pid: z.number(),
  claudePid: z.number().optional(),
  socket: z.string(),
  stateDir: z.string(),
  cwd: z.string(),
  startedAt: z.number(),
});
export type Registration = z.infer<typeof registration>;

const folder = ({ stateHome }: Project): string => join(stateHome, 'sessions');

export const registrationPath = (project: Project, id: string): string => join(folder(project), `${id}.json`);

export function register(project: Project, entry: Registration): void {
  writeStored(registrationPath(project, entry.id), entry);
}

/** Every wogi of this user that is running, oldest first. What a killed one left is removed on the way. */
export function allSessions(project: Project): Registration[] {
  const names = namesIn(folder(project), '.json');
  return names
    .flatMap((name) => {
      const path = join(folder(project), name);
      const entry = attempt(() => readStored(path, registration));
      // In a container, a killed wogi had the same process id as this one.
      const isEarlier = entry?.pid === process.pid && entry.startedAt < performance.timeOrigin;
      if (!entry || (!isEarlier && isAlive(entry.pid) && existsSync(entry.socket))) return entry ?? [];
      attempt(() => rmSync(path));
      return [];
    })
    .sort((a, b) => a.startedAt - b.startedAt);
}

export const runningSessions = (project: Project): Registration[] =>
  allSessions(project).filter(({ stateDir }) => stateDir === project.stateDir);
