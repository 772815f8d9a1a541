import { join } from 'node:path';
import { field } from '../../../state/files/fields.js';
import type { Project } from '../../../state/project/project.js';
import { updateFile } from '../../../state/store/update-file.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { progressOf, progressSchema, readLedger } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { findTask, readTasks } from '../../../state/tasks/queue.js';
import { agentsPartOf, withAgentsPart } from '../../../state/tasks/spec.js';
import type { TaskChange, Tasks } from '../../protocol/task-changes.js';
import type { WorkerUpdates } from '../../protocol/worker.js';
import { documentsOf, readBaseline } from './bundle.js';

/** These are about a session, and not about the work. */
const LOCAL_FIELDS: readonly (keyof Progress)[] = ['owner', 'result', 'landing'];

/** What a worker has changed since it was given its task. Once it has handed the task over, that is only what it has added. */
export function collectUpdates(worker: Project, id: string): WorkerUpdates {
  const task = findTask(worker, id);
  const ledger = readLedger(worker);
  const additions: TaskChange[] = [
    ...readTasks(worker).flatMap((other): TaskChange[] =>
      other.id === id ? [] : [{ type: 'add', fields: other.stored }],
    ),
    ...readQuestions(worker).map((question): TaskChange => ({ type: 'ask', question })),
    ...ledger.proposals.map((proposal): TaskChange => ({ type: 'propose-rule', proposal })),
  ];
  if (task.list === 'recentlyCompleted') return { changes: additions, documents: [] };

  const baseline = readBaseline(worker);
  const progress = progressOf(ledger, id);
  const changed = progressSchema
    .keyof()
    .options.filter((key) => !LOCAL_FIELDS.includes(key) && !isSame(progress[key], baseline?.progress[key]));
  const set = Object.fromEntries(changed.flatMap((key) => (progress[key] === undefined ? [] : [[key, progress[key]]])));
  const edited = ['level', 'specPath', 'prompts'].filter(
    (key) => !isSame(field(task.stored, key), field(baseline?.task, key)),
  );

  return {
    changes: [
      { type: 'edit', id, fields: Object.fromEntries(edited.map((key) => [key, field(task.stored, key)])) },
      { type: 'progress', id, set, unset: changed.filter((key) => progress[key] === undefined) },
      ...additions,
    ],
    documents: Object.entries(documentsOf(worker, task))
      .map(([path, after]) => ({ path, before: baseline?.files[path], after }))
      .filter(({ before, after }) => before !== after),
  };
}

/** Idempotent. Returns the copies that hold the worker's version of a document which the person has changed too. */
export async function applyUpdates(
  project: Project,
  tasks: Tasks,
  id: string,
  { changes, documents }: WorkerUpdates,
): Promise<string[]> {
  const copies: string[] = [];
  for (const { path, before, after } of documents) {
    await updateFile(project, join(project.root, path), async (persons) => {
      const merged = mergeDocument(before, persons, after);
      if (merged !== undefined) return merged;

      const copy = path.replace(/(\.\w+)?$/, '.worker$1');
      await updateFile(project, join(project.root, copy), () => after);
      copies.push(copy);
      return persons ?? after;
    });
  }

  const { member } = findTask(project, id);
  for (const change of changes)
    await tasks.apply(change.type === 'add' ? { ...change, fields: { member, ...change.fields } } : change);
  return copies;
}

/** Undefined where both have changed the same part. In a spec, the agent's part is separate from what stands around it. */
export function mergeDocument(
  before: string | undefined,
  persons: string | undefined,
  workers: string,
): string | undefined {
  if (persons === undefined || persons === before || persons === workers) return workers;

  const part = agentsPartOf(workers);
  if (!part || (before !== undefined && withAgentsPart(before, part) !== workers)) return undefined;
  return [agentsPartOf(before ?? ''), part].includes(agentsPartOf(persons)) ? withAgentsPart(persons, part) : undefined;
}

const isSame = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);
