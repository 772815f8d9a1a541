import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import type { Project } from '../project/project.js';
import { readStored, writeStored } from '../store/own-records.js';
import { completionSchema } from '../tasks/completion.js';
import { safeName } from '../tasks/spec.js';

/** A task's worktree. It is on record from before it is made until its work has landed, so that any start can take it up. */
const worktree = z.object({
  taskId: z.string(),
  /** The repository's own work tree, the task's, and the project's folder in that. */
  source: z.string(),
  path: z.string(),
  folder: z.string(),
  branch: z.string(),
  /** Where the worker's own refs, config and hooks are, if not in the repository's git folder. */
  gitFolder: z.string().optional(),
  /** The person's branch, unless they were on none, and the commit of theirs that the work rests on. */
  onto: z.string().optional(),
  base: z.string(),
  /** The commit whose code the checks have passed on. */
  proved: z.string().optional(),
  /** While it is `working`, the worker has the newest state of the task. Otherwise the project has. */
  stage: z.enum(['new', 'idle', 'working', 'finished']),
  /** A file that has not changed since this time is none of the worker's writing. */
  preparedAt: z.number().optional(),
  reworks: z.number(),
  /** What it finished with, and the commands that had passed. */
  completion: completionSchema.optional(),
  commands: z.array(z.string()).default([]),
  /** Files that its checks have written, which do not land. */
  outputs: z.array(z.string()).optional(),
  /** A hash of what the task asked for when those checks ran. */
  terms: z.string().optional(),
  /** The commit that is being landed. */
  landing: z.string().optional(),
});
export type Worktree = z.infer<typeof worktree>;

const pathOf = ({ stateDir }: Project, taskId: string): string =>
  join(stateDir, 'worktrees', `${safeName(taskId)}.json`);

export const hasWorktree = (project: Project, taskId: string): boolean => existsSync(pathOf(project, taskId));
export const readWorktree = (project: Project, taskId: string): Worktree | undefined =>
  readStored(pathOf(project, taskId), worktree);
export const saveWorktree = (project: Project, record: Worktree): void =>
  writeStored(pathOf(project, record.taskId), record);
export const forgetWorktree = (project: Project, taskId: string): void =>
  rmSync(pathOf(project, taskId), { force: true });
