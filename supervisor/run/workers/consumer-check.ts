import { matchesAny } from '../../../state/files/globs.js';
import { rollUp } from '../../../state/plans/store.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { progressOf, readLedger, updateLedger } from '../../../state/tasks/ledger.js';
import { addTask, changeTask, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip, list } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { consumersOf, type Member } from '../../../state/workspace/manifest.js';
import { Messages } from '../../../state/workspace/messages.js';
import type { Source } from '../../landing/worktrees/worktree.js';
import { runShellCommand } from '../../platform/run-command.js';
import type { Session } from '../../platform/session.js';
import { recordCompletion } from '../../tasks/phases/completion.js';
import type { PoolContext, Setback } from './assignment.js';

/** After a change to a library or a contract, each consumer is told, and its checks join the queue. */
export function announceChange(
  { project, settings }: Session,
  member: Member,
  task: Task,
  { files, summary }: Completion,
): void {
  const changed = member.role === 'library' ? files : files.filter((path) => matchesAny(path, member.contracts));
  const messages = new Messages(project, project.root);
  for (const { name: to } of changed.length > 0 ? consumersOf(settings.members ?? [], member) : []) {
    const isSent = messages
      .all()
      .some(
        (sent) =>
          sent.type === 'contract-change' && sent.taskId === task.id && sent.to === to && sent.subject === task.title,
      );
    if (!isSent)
      messages.send({
        from: member.name,
        to,
        type: 'contract-change',
        subject: task.title,
        body: `${summary}\nChanged: ${list(changed, 20)}`,
        taskId: task.id,
      });
    queueCheck(project, to, `the change to ${member.name}`, task.plan);
  }
}

/** As a task, it survives a restart, and neither a run nor a plan is done without it. */
export function queueCheck(project: Project, member: string, cause: string, parent?: string): void {
  const isQueued = readTasks(project).some(
    (task) => task.member === member && task.stored.verifies && task.list === 'ready',
  );
  if (!isQueued)
    addTask(project, {
      title: `Check ${member} after ${cause}`,
      type: 'chore',
      level: 'L3',
      workflow: 'default',
      member,
      verifies: cause,
      parent,
    });
}

/** Runs a member's checks in its own folder, with no model. The first failure becomes a task; the second goes to the person. */
export async function checkConsumer(
  { session, env, signal }: PoolContext,
  source: Source,
  task: Task,
  worker: string,
): Promise<Setback | undefined> {
  const { project } = session;
  const { consented, accepted } = readLedger(source.project);
  const checks: Completion['proof']['checks'] = [];
  const unverified: string[] = [];
  for (const name of ['lint', 'typecheck', 'test']) {
    const command = source.settings.scripts[name];
    if (!command || accepted.includes(command)) continue;
    if (!consented.includes(command)) {
      unverified.push(`"${command}" passes in ${task.member}; "wogi init" there lets wogi run it`);
      continue;
    }
    const { passed, output } = await runShellCommand(
      command,
      source.project.root,
      env,
      source.settings.checkTimeoutSeconds,
      signal,
    );
    signal.throwIfAborted();
    session.emit({ type: 'proof', command, passed, code: task.member ?? '' }, worker);
    if (!passed)
      return askForFix(
        project,
        task,
        `\`${command}\` fails in ${task.member} after ${task.stored.verifies}:\n${output}`,
      );
    checks.push({ name, state: 'passed' });
  }
  if (checks.length + unverified.length === 0) unverified.push(`${task.member} still works; it has no checks`);
  const completion = {
    taskId: task.id,
    title: task.title,
    summary: `wogi ran the checks of ${task.member}.`,
    proof: { code: '', checks },
    unverified,
    flags: [],
    files: [],
    left: [],
  };
  recordCompletion(project, task, completion, progressOf(readLedger(project), task.id));
  updateLedger(project, (draft) => void delete draft.tasks[task.id]);
  if (task.parent) rollUp(project);
  session.emit({ type: 'task-completed', ...completion }, worker);
  return undefined;
}

function askForFix(project: Project, { id, member, parent, stored, dependencies }: Task, description: string): Setback {
  if (dependencies.length > 0) changeTask(project, id, 'blocked', { blockedReason: clip(oneLine(description), 300) });
  else {
    const fix = addTask(project, {
      title: `Adapt ${member} to ${stored.verifies}`,
      type: 'bugfix',
      level: 'L3',
      workflow: 'default',
      member,
      parent,
      description,
    });
    changeTask(project, id, 'ready', { dependencies: [fix.id] });
  }
  return {};
}
