import { UserError } from '../../../state/errors.js';
import { addToMap } from '../../../state/memory/maps.js';
import { writeLogEntry } from '../../../state/memory/request-log.js';
import { rollUp } from '../../../state/plans/store.js';
import type { Project } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { type Progress, updateLedger } from '../../../state/tasks/ledger.js';
import { changeTask } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { list } from '../../../state/text/phrases.js';
import { commitTask } from '../../landing/commit.js';
import { flagsFor } from '../../verify/checks/flags.js';
import type { CheckResult } from '../../verify/task-checks.js';
import { markFixed } from '../queue/triage.js';
import { sendBack } from '../state/needs.js';
import type { MoveParts } from './parts.js';
import { report } from './verification.js';

/** Logs and completes a task that has passed all its phases and, in a run, commits it. Returns what the agent is told. */
export async function finish(
  parts: MoveParts,
  results: CheckResult[],
  summary: string,
  unwired: { file: string; reason: string }[],
): Promise<string> {
  const { driver, session, prover, checkpointer } = parts;
  const { project } = session;
  const standing = driver.require();
  const { task, progress, spec } = standing;
  const flags = flagsFor(parts, standing);
  const unverified = [
    ...new Set([
      ...prover.unverifiable(spec.criteria),
      ...progress.forfeited,
      ...results.flatMap((result) => result.unverified ?? []),
    ]),
  ];
  const done = results.map(
    (result): CheckResult => (result.state === 'pending' ? { ...result, state: 'passed' } : result),
  );
  const completion: Completion = {
    taskId: task.id,
    title: task.title,
    summary,
    proof: { code: await prover.codeHash(), checks: done.map(({ name, state, detail }) => ({ name, state, detail })) },
    unverified,
    flags,
    files: Object.keys(progress.changed),
    left: [],
  };
  if (session.state.run && !session.post) driver.update((draft) => Object.assign(draft, { result: completion }));
  recordCompletion(
    project,
    task,
    completion,
    progress,
    unwired.map(({ file, reason }) => `${file} (${reason})`),
  );
  driver.switchTo(undefined);
  driver.refresh();
  driver.showChecks(done, flags);
  const commits = session.state.run && !session.post && session.settings.autonomy.commit;
  const landed = commits ? await commitTask(project, checkpointer.history.shadow, standing, summary) : undefined;
  if (landed?.isRefusedByHook) {
    const refusal = `The commit was refused by a git hook:\n${landed.commitFault}`;
    changeTask(project, task.id, 'inProgress', {
      completedAt: undefined,
      summary: undefined,
      unverifiedCriteria: undefined,
    });
    writeLogEntry(project, task, { Checks: 'a git hook refused the commit' });
    driver.switchTo(task.id);
    driver.update((draft) => sendBack(draft, standing, refusal));
    throw new UserError(`Refused: ${task.id} is not done.\n${refusal}`);
  }
  session.emit({ type: 'task-completed', ...completion, ...landed });
  const [id, transcript] = [session.state.conversation, session.meter.transcript];
  updateLedger(project, (draft) => {
    delete draft.tasks[task.id];
    if (task.plan && id && transcript) draft.conversations[task.id] = { id, transcript };
  });
  if (task.parent) rollUp(project);
  return [
    `${task.id} is ${unverified.length > 0 ? 'implemented, unverified' : 'done'}.`,
    report(done),
    landed?.commit && `wogi has committed it as ${landed.commit.slice(0, 8)}.`,
    unverified.length > 0 &&
      `Do not call it done. Tell the person that these wait for their word: ${list(unverified, 20)}.`,
    flags.length > 0 && `Tell the person that this task ${list(flags, 20)}.`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** Writes a task's completion to the maps, the log, the review and, last, the queue. */
export function recordCompletion(
  project: Project,
  task: Task,
  { summary, files, proof, unverified, flags }: Completion,
  progress: Progress,
  unwired: string[] = [],
): void {
  const optional = (values: string[]): string[] | undefined => (values.length > 0 ? values : undefined);
  if (!task.member)
    addToMap(
      project,
      files.filter((file) => !progress.changed[file]?.before),
      task.id,
    );
  writeLogEntry(project, task, {
    Member: task.member,
    Result: summary,
    Files: files.join(', '),
    Checks: proof.checks
      .map(({ name, state, detail }) => `${name} ${state}${state !== 'passed' && detail ? ` (${detail})` : ''}`)
      .join('; '),
    Unverified: unverified.join('; '),
    Unwired: unwired.join('; '),
    Flags: flags.join('; '),
    Notes: [
      ...Object.values(progress.steps).flatMap(({ decisions }) => decisions.map((text) => `decision: ${text}`)),
      ...progress.notes.flatMap(({ kind, text }) => (kind === 'log' ? [] : `${kind}: ${text}`)),
    ].join('; '),
  });
  if (files.length > 0) markFixed(project, task, unverified);
  changeTask(project, task.id, 'recentlyCompleted', {
    completedAt: new Date().toISOString(),
    summary,
    flags: optional(flags),
    unverifiedCriteria: optional(unverified),
  });
}
