import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { namesIn } from '../files/folders.js';
import type { Project } from '../project/project.js';
import { readStored, writeStored } from '../store/own-records.js';
import { slot } from '../store/slot.js';
import { todoSchema } from '../tasks/todo.js';
import { maskedJson } from '../text/secrets.js';
import { summarySchema } from './summary.js';

/** A run that is under way. It is written as it goes, so that a wogi which is killed still leaves its account. */
const openRun = z.object({
  session: z.string(),
  summary: summarySchema,
  isShared: z.boolean(),
});
export type OpenRun = z.infer<typeof openRun>;

const runsFolder = ({ stateDir }: Project): string => join(stateDir, 'runs');
const runPath = (project: Project, session: string): string => join(runsFolder(project), `${session}.json`);

export const saveOpenRun = (project: Project, run: OpenRun): void =>
  writeStored(runPath(project, run.session), JSON.parse(maskedJson(run)));

export const closeOpenRun = (project: Project, session: string): void =>
  rmSync(runPath(project, session), { force: true });

/** `aliveAt` is when its wogi last wrote it. */
export const readOpenRuns = (project: Project): (OpenRun & { aliveAt: number })[] =>
  namesIn(runsFolder(project), '.json').flatMap((name) => {
    const path = join(runsFolder(project), name);
    const run = readStored(path, openRun);
    return run ? { ...run, aliveAt: statSync(path).mtimeMs } : [];
  });

export const savedHandoff = slot(
  'handoff',
  z.object({ at: z.number(), text: z.string(), closingWords: z.string().optional(), todos: z.array(todoSchema) }),
);

/** `wogi resume`, given while no wogi ran. */
export const startRequest = slot('resume', z.object({ until: z.number() }));

export const lastRun = slot('last-run', z.object({ summary: summarySchema, path: z.string() }));

/** The hash of a headless prompt whose tasks are queued and not all done. The same command, run again, goes on with them. */
export const takenPrompt = slot('prompt', z.object({ hash: z.string() }));
