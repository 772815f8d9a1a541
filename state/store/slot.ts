import { join } from 'node:path';
import type * as z from 'zod';
import type { Project } from '../project/project.js';
import { maskedJson } from '../text/secrets.js';
import { readStored, removeStored, writeStored } from './own-records.js';

export interface Slot<T> {
  read(project: Project): T | undefined;
  write(project: Project, value: T): void;
  clear(project: Project): void;
}

/** A record of which each project has one, in its state folder. */
export function slot<T extends object>(name: string, schema: z.ZodType<T>): Slot<T> {
  const path = ({ stateDir }: Project): string => join(stateDir, `${name}.json`);
  return {
    read: (project: Project): T | undefined => readStored(path(project), schema),
    write: (project: Project, value: T): void => writeStored(path(project), JSON.parse(maskedJson(value))),
    clear: (project: Project): void => removeStored(path(project)),
  };
}
