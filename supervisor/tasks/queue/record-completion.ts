import { attempt } from '../../../state/errors.js';
import { sameName } from '../../../state/files/fields.js';
import { addToMap } from '../../../state/memory/maps.js';
import { writeLogEntry } from '../../../state/memory/request-log.js';
import type { Project } from '../../../state/project/project.js';
import { readPosition, writePhaseFile } from '../../../state/session/phase-file.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { progressOf, readLedger } from '../../../state/tasks/ledger.js';
import { findTask } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { readMembers } from '../../../state/workspace/manifest.js';
import { rollUp } from '../store/plans.js';
import { changeTask } from '../store/queue.js';
import { announceChange } from './consumer-checks.js';
import { markFixed } from './triage.js';

/** Writes a task's completion to the maps, the log, the review and, last, the queue. Idempotent. */
export async function recordCompletion(
  project: Project,
  completion: Completion,
  unwired: string[] = [],
): Promise<void> {
  const task = findTask(project, completion.taskId);
  if (task.list !== 'recentlyCompleted') await record(project, task, completion, unwired);

  if (task.parent) await rollUp(project);
  const { phase, task: shown } = attempt(() => readPosition(project)) ?? {};
  if (shown?.id === task.id && phase && phase !== 'idle') await writePhaseFile(project, 'idle', undefined, phase);
}

async function record(project: Project, task: Task, completion: Completion, unwired: string[]): Promise<void> {
  const { summary, files, proof, unverified, howToTry, flags } = completion;
  const progress = progressOf(readLedger(project), task.id);
  // A follow-up that runs no tests has changed no code, so the earlier proof stands.
  const isStillProved =
    progress.followUp?.outcome === 'proved' &&
    proof.checks.some(({ name, state }) => name === 'tests' && state === 'skipped');
  const outcome = completion.outcome === 'checked' && isStillProved ? 'proved' : completion.outcome;
  const optional = (values: string[]): string[] | undefined => (values.length > 0 ? values : undefined);

  const member = readMembers(project)?.find(({ name }) => sameName(name, task.member ?? ''));
  if (member) await announceChange(project, member, task, completion);
  await addToMap(
    member ? { ...project, root: member.root } : project,
    files.filter((file) => !progress.changed[file]?.before),
    task.id,
  );

  await writeLogEntry(project, task, {
    Member: task.member,
    Result: summary,
    Files: files.join(', '),
    Outcome: outcome,
    Checks: proof.checks
      .map(
        ({ name, state, detail }) =>
          `${name} ${state}${(state !== 'passed' || name === 'proof') && detail ? ` (${detail})` : ''}`,
      )
      .join('; '),
    Unverified: unverified.join('; '),
    Unwired: unwired.join('; '),
    Flags: flags.join('; '),
    Notes: [
      ...Object.values(progress.steps).flatMap(({ decisions }) => decisions.map((text) => `decision: ${text}`)),
      ...progress.notes.flatMap(({ kind, text }) => (kind === 'log' ? [] : `${kind}: ${text}`)),
    ].join('; '),
  });
  if (files.length > 0) await markFixed(project, task, unverified);
  await changeTask(project, task.id, 'recentlyCompleted', {
    completedAt: new Date().toISOString(),
    summary,
    outcome,
    howToTry,
    flags: optional(flags),
    unverifiedCriteria: optional(unverified),
  });
}
