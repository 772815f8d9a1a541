import * as z from 'zod';
import type { Project } from '../../../state/project/project.js';
import { slot } from '../../../state/store/slot.js';

const schema = z.object({
  task: z.string(),
  /** The snapshot from before the first of its commands that was left running. It is dropped when the run leaves the task. */
  since: z.object({ tree: z.string(), manifest: z.string() }).optional(),
  /** The whole paths that those commands were seen to write or delete. */
  targets: z.array(z.string()),
  /** Other files that have changed since, by path from the project's root. They may be the person's. */
  unclaimed: z.array(z.string()),
});
export type BackgroundFiles = z.infer<typeof schema>;

/** What is known of the commands that a run's task has left running. It outlives a kill, as their files do. */
export const backgroundFiles = slot('background-files', schema);

export function backgroundFilesOf(project: Project, taskId: string): BackgroundFiles | undefined {
  const stored = backgroundFiles.read(project);
  return stored?.task === taskId ? stored : undefined;
}
