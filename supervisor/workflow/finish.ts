import type { Completion } from '../../state/autonomy/summary.js';
import { UserError } from '../../state/errors.js';
import { rollUp } from '../../state/plans/store.js';
import { list } from '../../state/text/phrases.js';
import { maskSecrets } from '../../state/text/secrets.js';
import { updateLedger } from '../../state/workflow/ledger.js';
import { addToMap } from '../../state/workflow/maps.js';
import { changeTask } from '../../state/workflow/queue.js';
import { writeLogEntry } from '../../state/workflow/request-log.js';
import { commitTask } from '../landing/commit.js';
import { markFixed } from '../review/triage.js';
import type { CheckResult } from './completion.js';
import { rewind } from './needs.js';
import type { MoveParts } from './parts.js';
import { flagsFor, report } from './verify.js';

/** Logs and completes a task that has passed all its phases and, in a run, commits it. Returns what the agent is told. */
export async function finish(
  parts: MoveParts,
  results: CheckResult[],
  summary: string,
  unwired: { file: string; reason: string }[],
): Promise<string> {
  const { driver, session, prover, checkpointer } = parts;
  const standing = driver.require();
  const { task, progress, spec, path } = standing;
  const [flags, unverified, files] = [
    flagsFor(parts, standing),
    [
      ...new Set([
        ...prover.unverifiable(spec.criteria),
        ...progress.forfeited,
        ...results.flatMap((result) => result.unverified ?? []),
      ]),
    ],
    Object.keys(progress.changed),
  ];
  addToMap(
    session.project,
    files.filter((file) => !progress.changed[file]?.before),
    task.id,
  );
  const done = results.map(
    (result): CheckResult => (result.state === 'pending' ? { ...result, state: 'passed' } : result),
  );
  writeLogEntry(session.project, task, {
    Result: summary,
    Files: files.join(', '),
    Checks: done
      .map(({ name, state, detail }) => `${name} ${state}${state !== 'passed' && detail ? ` (${detail})` : ''}`)
      .join('; '),
    Unverified: unverified.join('; '),
    Unwired: unwired.map(({ file, reason }) => `${file} (${reason})`).join('; '),
    Flags: flags.join('; '),
    Notes: [
      ...Object.values(progress.steps).flatMap(({ decisions }) => decisions.map((text) => `decision: ${text}`)),
      ...progress.notes.flatMap(({ kind, text }) => (kind === 'log' ? [] : `${kind}: ${text}`)),
    ].join('; '),
  });
  if (files.length > 0) markFixed(session.project, task);
  const completion: Completion = {
    taskId: task.id,
    title: task.title,
    summary: maskSecrets(summary),
    proof: {
      code: await prover.codeHash(),
      checks: done.map(({ name, state, detail }) => ({ name, state, detail })),
    },
    unverified,
    flags,
    files,
    left: [],
  };
  const commits = session.state.run !== undefined && session.settings.autonomy.commit;
  if (session.state.run) driver.update((draft) => Object.assign(draft, { result: completion }));
  const optional = (values: string[]): string[] | undefined => (values.length > 0 ? values : undefined);
  changeTask(session.project, task.id, 'recentlyCompleted', {
    completedAt: new Date().toISOString(),
    summary: maskSecrets(summary),
    flags: optional(flags),
    unverifiedCriteria: optional(unverified),
  });
  driver.switchTo(undefined);
  driver.refresh();
  driver.showChecks(done, flags);
  const landed = commits
    ? await commitTask(session.project, checkpointer.history.shadow, standing, summary)
    : undefined;
  if (landed?.isRefusedByHook) {
    const refusal = `- The commit was refused by a git hook:\n${landed.commitFault}`;
    changeTask(session.project, task.id, 'inProgress', {
      completedAt: undefined,
      summary: undefined,
      unverifiedCriteria: undefined,
    });
    writeLogEntry(session.project, task, { Checks: 'a git hook refused the commit' });
    driver.switchTo(task.id);
    const back = path.findLast(({ forbids, needs }) => !forbids.includes('edits') && !needs.includes('proof'));
    driver.update((draft) =>
      rewind(Object.assign(draft, { result: undefined, refusal }), path, back ?? standing.phase),
    );
    throw new UserError(`Refused: ${task.id} is not done.\n${refusal}`);
  }
  session.emit({ type: 'task-completed', ...completion, ...landed });
  const [id, transcript] = [session.state.conversation, session.meter.transcript];
  updateLedger(session.project, (draft) => {
    delete draft.tasks[task.id];
    if (task.plan && id && transcript) draft.conversations[task.id] = { id, transcript };
  });
  if (task.parent) rollUp(session.project);
  const outcome = unverified.length > 0 ? 'implemented, unverified' : 'done';
  return [
    `${task.id} is ${outcome}.`,
    report(done),
    landed?.commit && `wogi has committed it as ${landed.commit.slice(0, 8)}.`,
    unverified.length > 0 &&
      `Do not call it done. Tell the person that these wait for their word: ${list(unverified, 20)}.`,
    flags.length > 0 && `Tell the person that this task ${list(flags, 20)}.`,
  ]
    .filter(Boolean)
    .join('\n');
}
