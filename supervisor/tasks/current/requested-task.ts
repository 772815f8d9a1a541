import type { Level } from '../../../state/config/levels.js';
import { newTaskId } from '../../../state/tasks/queue.js';
import type { Tasks } from '../../protocol/task-changes.js';

/** Queues a task that the person has asked for in these prompts, and has not worded or typed themselves. Returns its id. */
export async function queueRequested(
  tasks: Tasks,
  fields: { title: string; type?: string; level?: Level },
  prompts: readonly string[],
): Promise<string> {
  const id = newTaskId();
  const agentType = fields.type ?? 'feature';
  await tasks.apply({ type: 'add', fields: { id, ...fields, agentType, ...(prompts.length > 0 && { prompts }) } });
  return id;
}
