import type { Effect } from '../../../gates/effects/effect.js';
import type { Project } from '../../../state/project/project.js';
import { list } from '../../../state/text/phrases.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { WorkChange } from '../../protocol/task-changes.js';
import { createdByChecks } from './check-outputs.js';
import type { Checkpointer } from './checkpointer.js';
import type { Checkpoint } from './records.js';
import { workChanges } from './work-changes.js';

const LABEL = 'check: ';
const RECENT_CALLS = 20;
const ANY_CHANGE: Effect[] = [{ kind: 'unknown', why: 'a check' }];

/** The files that one run of a check has changed or deleted, as a linter does that fixes in place. */
export interface Rewrite {
  checkpoint: string;
  command: string;
  files: string[];
}

export interface CheckRunDeps {
  project: Project;
  bus: EventBus;
  inbox: Inbox;
  checkpointer: Checkpointer;
}

/** Runs a check under a checkpoint, and says what changed in the project meanwhile. Without checkpoints that is nothing. */
export async function checkpointCheck<T>(
  deps: CheckRunDeps,
  command: string,
  run: () => Promise<T>,
): Promise<{ result: T; changes: WorkChange[] }> {
  const { project, checkpointer } = deps;
  await checkpointer.settled();
  const saved = await checkpointer.save(project.workTree, []);
  const record = checkpointer.begin(saved, LABEL + command, ANY_CHANGE, { isMinor: true, pid: process.pid });

  async function end(): Promise<WorkChange[]> {
    const closed = record && (await checkpointer.end(record, record.at));
    if (closed) report(deps, closed);
    return closed ? workChanges(project, closed) : [];
  }

  const result = await run().catch(async (error) => {
    await end();
    throw error;
  });
  return { result, changes: await end() };
}

/** What the checks of this wogi have rewritten since a moment, oldest first. */
export async function rewritesSince(
  { project, bus, checkpointer }: Omit<CheckRunDeps, 'inbox'>,
  since: number,
): Promise<Rewrite[]> {
  const recent = await checkpointer.history.list(RECENT_CALLS);
  return recent
    .filter(({ session, at, call }) => session === bus.id && at >= since && call.startsWith(LABEL))
    .flatMap((record) => rewriteIn(project, record) ?? [])
    .reverse();
}

export const describeRewrite = (rewrite: Rewrite): string =>
  `${whatChanged(rewrite)} "wogi undo ${rewrite.checkpoint}" reverses that.`;

const whatChanged = ({ files, command }: Rewrite): string => `${list(files, 5)} changed while wogi ran \`${command}\`.`;

function report({ project, bus, inbox, checkpointer }: CheckRunDeps, record: Checkpoint): void {
  const rewrite = rewriteIn(project, record);
  if (!rewrite) return;

  checkpointer.history.records.save({ ...record, isMinor: undefined });
  bus.notice('info', 'checks', describeRewrite(rewrite));
  inbox.tell(`wogi: ${whatChanged(rewrite)}`);
}

/** Reports and caches are routine. A file that was there before, and was no check's own, is worth a word. */
function rewriteIn(project: Project, record: Checkpoint): Rewrite | undefined {
  const outputs = new Set(createdByChecks(project));
  const files = workChanges(project, record)
    .filter(({ name, before }) => before && !outputs.has(name))
    .map(({ name }) => name);
  return files.length > 0 ? { checkpoint: record.id, command: record.call.slice(LABEL.length), files } : undefined;
}
