import { matchesAny } from '../../../state/files/globs.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { list } from '../../../state/text/phrases.js';
import type { Member } from '../../../state/workspace/manifest.js';
import { consumersOf, readMembers } from '../../../state/workspace/manifest.js';
import { Messages } from '../../../state/workspace/messages.js';
import { addTask } from '../store/queue.js';

/** After a change to a workspace's library or contract, each consumer is told, and its checks join the queue. Idempotent. */
export async function announceChange(
  project: Project,
  member: Member,
  task: Task,
  { files, summary }: Completion,
): Promise<void> {
  const changed = member.role === 'library' ? files : files.filter((path) => matchesAny(path, member.contracts));
  if (changed.length === 0) return;

  const messages = new Messages(project, project.root);
  const message = { from: member.name, type: 'contract-change', subject: task.title, taskId: task.id };
  for (const { name: to } of consumersOf(readMembers(project) ?? [], member)) {
    const isSent = messages
      .all()
      .some(
        (sent) =>
          sent.type === message.type && sent.taskId === task.id && sent.to === to && sent.subject === task.title,
      );
    if (!isSent) await messages.send({ ...message, to, body: `${summary}\nChanged: ${list(changed, 20)}` });
    await queueCheck(project, to, `the change to ${member.name}`, task.plan);
  }
}

/** As a task, it survives a restart, and neither a run nor a plan is done without it. */
export async function queueCheck(project: Project, member: string, cause: string, parent?: string): Promise<void> {
  const isQueued = readTasks(project).some(
    (task) => task.member === member && task.stored.verifies && task.list === 'ready',
  );
  if (isQueued) return;
  const title = `Check ${member} after ${cause}`;
  await addTask(project, { title, type: 'chore', level: 'L3', workflow: 'default', member, verifies: cause, parent });
}
