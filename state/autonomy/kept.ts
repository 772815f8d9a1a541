import * as z from 'zod';
import type { Project } from '../project/project.js';
import { slot } from '../store/slot.js';

/** What a worker made that is in no commit of its task, and was saved when its worktree went. */
export const keptSchema = z.object({
  taskId: z.string(),
  folder: z.string().optional(),
  /** Paths in that folder. */
  files: z.array(z.string()),
  /** In the repository that the task was for. */
  refs: z.array(z.string()),
});
export type Kept = z.infer<typeof keptSchema>;

/** It waits here for the next summary, since a worktree may be removed after its own run was killed. */
export const unreportedKept = slot('kept', z.object({ kept: z.array(keptSchema) }));

export function noteKept(project: Project, { taskId, folder, files, refs }: Kept): void {
  if (files.length + refs.length === 0) return;
  const all = unreportedKept.read(project)?.kept ?? [];
  const earlier = all.find((each) => each.taskId === taskId);
  const merged: Kept = {
    taskId,
    folder: folder ?? earlier?.folder,
    files: [...new Set([...(earlier?.files ?? []), ...files])],
    refs: [...new Set([...(earlier?.refs ?? []), ...refs])],
  };
  unreportedKept.write(project, { kept: [...all.filter((each) => each !== earlier), merged] });
}
