import { join, relative } from 'node:path';
import type { Level } from '../../../state/config/levels.js';
import { UserError } from '../../../state/errors.js';
import { sameName } from '../../../state/files/fields.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import type { Task } from '../../../state/tasks/task.js';
import { rankFiles } from '../../knowledge/code/context.js';
import { entriesIn } from '../../landing/git/entries.js';
import type { TaskStash } from '../../landing/task-stash.js';
import { headOf, isRepository, repoGit } from '../../platform/git/repository.js';
import { pruneCheckOutputs } from '../../safety/checkpoints/check-outputs.js';
import type { PhaseDeps } from './deps.js';
import { fromProjectRoot } from './deps.js';

const CONTEXT = { files: 8, patienceMs: 2000 };

export interface StartDeps
  extends Pick<PhaseDeps, 'project' | 'config' | 'tasks' | 'prover' | 'checkpointer' | 'current' | 'routing'> {
  stash: TaskStash;
}

/** Readies the current task for work, however it was started. Once that is done, this costs nothing. */
export async function prepareTask(deps: StartDeps): Promise<void> {
  const { project, config, prover, current, stash } = deps;
  const { state } = current;
  if (state?.progress.mergedWith) await beginFromMerge(deps, state.progress.changed, state.progress.mergedWith);
  if (!state || (state.progress.base !== undefined && !state.progress.aside)) return;

  const { task, progress, ledger } = state;
  const isUntouched = Object.keys(progress.changed).length === 0 && Object.keys(ledger.passes).length > 0;
  const words = [task.title, ...task.criteria].join(' ');
  await pruneCheckOutputs(project);
  const [base, hash, ranked] = await Promise.all([
    isRepository(project) ? headOf(project) : undefined,
    isUntouched ? prover.codeHash() : undefined,
    // An agent that has begun to edit has found its files.
    progress.isOpenedByEdit ? [] : rankFiles(project, config.settings, words, CONTEXT.patienceMs).catch(() => []),
  ]);

  await stash.bringBack(state);
  await current.update((draft) => {
    draft.base = base ?? '';
    draft.context = ranked.slice(0, CONTEXT.files).map(({ path }) => path);
    // A check that passed before the task's first change cannot later be accepted as an old failure.
    if (hash) draft.passedAtStart = Object.keys(ledger.passes).filter((command) => ledger.passes[command] === hash);
  });
}

/** Otherwise taking the task's files back would take back the other work too, and its tests would count as proof. */
async function beginFromMerge(
  { project, checkpointer, current }: StartDeps,
  changed: Progress['changed'],
  commit: string,
): Promise<void> {
  const entries = await entriesIn(project, commit, { accept: [128] });
  const before = new Map<string, string | undefined>();
  for (const name of Object.keys(changed)) {
    const path = relative(project.workTree, join(project.root, name));
    const blob = entries.get(path)?.id;
    const bytes =
      blob && (await repoGit(project, ['cat-file', '--filters', `--path=${path}`, blob], { isExact: true }));
    before.set(
      name,
      bytes === undefined ? undefined : checkpointer.history.shadow.writeBlob(Buffer.from(bytes, 'latin1')),
    );
  }

  await current.update((draft) => {
    for (const [name, change] of Object.entries(draft.changed)) if (before.has(name)) change.before = before.get(name);
    Object.assign(draft, { base: commit, mergedWith: undefined, passedAtStart: [] });
  });
}

/** The agent may not leave a task that has work or a decision at stake, unless the person has asked for something else. */
export function refuseUnaskedSwitch({ current: { state }, routing }: StartDeps, id: string | undefined): void {
  if (!state || routing.mayPark || sameName(id ?? '', state.id)) return;
  const { lacks, progress } = state;
  if (lacks.includes('approval') || progress.strikes > 0 || Object.keys(progress.changed).length > 0)
    throw new UserError(
      `${state.id} is unfinished, and the person has not asked for other work. Finish it, or queue the new work with task_add.`,
    );
}

/** Starts a task at the agent's request, or raises its level. Returns the id of the task that was parked for it. */
export async function startForAgent(
  deps: StartDeps,
  task: Task,
  { level, files }: { level?: Level; files?: string[] },
): Promise<string | undefined> {
  const { project, tasks, current } = deps;
  if (task.list === 'blocked' || task.stored.droppedAt)
    throw new UserError(`The person has set ${task.id} aside. Only they can start it again.`);

  // L0 is the highest level, so a greater name is a lower one.
  const levelBefore = tasks.get(task.id).level;
  if (level && level > levelBefore)
    throw new UserError(`${task.id} is ${levelBefore}. Only the person can lower a level.`);

  const parked = await current.start(task.id, level && level !== task.level ? { level } : {}, (draft) => {
    draft.files.push(...fromProjectRoot(project, files));
    // A raised task goes through all the phases of its new level.
    if (level && level < levelBefore) Object.assign(draft, { phase: undefined, skipsPlanning: undefined });
    draft.isOpenedByEdit = undefined;
  });
  await prepareTask(deps);
  return parked;
}
