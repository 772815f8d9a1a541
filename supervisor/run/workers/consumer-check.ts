import type { Completion } from '../../../state/tasks/completion.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { newTaskId } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { NO_COMMIT } from '../../landing/destinations/destination.js';
import type { Source } from '../../landing/worktrees/worktree.js';
import type { Tasks } from '../../protocol/task-changes.js';
import { consentedCommands } from '../../verify/checks/consent.js';
import { excerptOf } from '../../verify/output/excerpt.js';
import type { AssignmentDeps } from './assignment.js';
import type { Setback } from './setback.js';

/** Runs a member's checks in its own folder, with no model. The first failure becomes a task; the second goes to the person. */
export async function checkConsumer(
  { bus, tasks, landing, launch, env, signal, runCommand }: AssignmentDeps,
  source: Source,
  task: Task,
  worker: string,
): Promise<Setback | undefined> {
  const { accepted } = readLedger(source.project);
  const consented = consentedCommands(source.project, launch);
  const checks: Completion['proof']['checks'] = [];
  const unverified: string[] = [];
  for (const name of ['lint', 'typecheck', 'test']) {
    const command = source.settings.scripts[name];
    if (!command || accepted.includes(command)) continue;
    if (!consented.includes(command)) {
      unverified.push(`"${command}" passes in ${task.member}; "wogi init" there lets wogi run it`);
      continue;
    }
    const { passed, output } = await runCommand(command, source.project.root, {
      env,
      signal,
      seconds: source.settings.checkTimeoutSeconds,
    });
    signal.throwIfAborted();
    bus.emit({ type: 'proof', command, passed, code: task.member ?? '' }, worker);
    if (!passed)
      return askForFix(
        tasks,
        task,
        `\`${command}\` fails in ${task.member} after ${task.stored.verifies}:\n${excerptOf(output)}`,
      );
    checks.push({ name, state: 'passed' });
  }
  if (checks.length + unverified.length === 0) unverified.push(`${task.member} still works; it has no checks`);
  const completion: Completion = {
    taskId: task.id,
    title: task.title,
    summary: `wogi ran the checks of ${task.member}.`,
    outcome: unverified.length > 0 ? 'unverified' : 'checked',
    proof: { code: '', checks },
    unverified,
    flags: [],
    files: [],
    left: [],
  };
  await landing.land({ completion, commands: [] }, NO_COMMIT, { worker });
  return undefined;
}

async function askForFix(
  tasks: Tasks,
  { id, member, parent, stored, dependencies }: Task,
  description: string,
): Promise<Setback> {
  if (dependencies.length > 0) {
    await tasks.apply({
      type: 'edit',
      id,
      list: 'blocked',
      fields: { blockedReason: clip(oneLine(description), 300) },
    });
    return {};
  }

  const fix = {
    id: newTaskId(),
    title: `Adapt ${member} to ${stored.verifies}`,
    type: 'bugfix',
    level: 'L3',
    workflow: 'default',
    member,
    parent,
    description,
  };
  await tasks.apply({ type: 'add', fields: fix });
  await tasks.apply({ type: 'edit', id, list: 'ready', fields: { dependencies: [fix.id] } });
  return {};
}
