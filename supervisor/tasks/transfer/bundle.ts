import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import type * as z from 'zod';
import { visibleIn } from '../../../state/files/folders.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { confined } from '../../../state/store/confined.js';
import { readStored, writeStored } from '../../../state/store/own-records.js';
import { updateFile } from '../../../state/store/update-file.js';
import { progressOf, readLedger } from '../../../state/tasks/ledger.js';
import { questionsPath, readQuestions } from '../../../state/tasks/questions.js';
import { archivePath, findTask, queuePath } from '../../../state/tasks/queue.js';
import { safeName, specPath } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import { LOCAL_SETTINGS, SETUP } from '../../landing/worktrees/staging.js';
import { realDisk } from '../../platform/disk.js';
import type { TaskBundle } from '../../protocol/worker.js';
import { bundleSchema } from '../../protocol/worker.js';
import { inheritanceOf } from '../plans/inheritance.js';
import { updateLedger } from '../store/ledger.js';

/** What a worker began from, so that it can tell what it has changed. */
const baselineSchema = bundleSchema.pick({ task: true, progress: true, files: true });
const baselinePath = ({ stateDir }: Project): string => join(stateDir, 'bundle.json');

/** Undefined for a worker that release 0.1.0 started. */
export const readBaseline = (worker: Project): z.infer<typeof baselineSchema> | undefined =>
  readStored(baselinePath(worker), baselineSchema);

/** `source` is the repository that the task is for: the project itself, or a member. */
export function packBundle(project: Project, source: Project, id: string): TaskBundle {
  const [task, ledger] = [findTask(project, id), readLedger(project)];
  const { consented, accepted, leavesSandbox } = readLedger(source);
  const setup = [
    ...namesUnder(join(source.root, '.workflow'))
      .filter((name) => SETUP.test(name))
      .map((name) => join('.workflow', name)),
    ...LOCAL_SETTINGS,
  ].map((name) => join(source.root, name));

  // The worker's queue has only this task, so what links it to others is replaced by what they hand down.
  const unlinked = Object.entries(task.stored).filter(
    ([key]) => !/^(dependencies|depends_?on|blocked_?by|plan|parent|member)$/i.test(key),
  );
  const description =
    [task.description, ...inheritanceOf(project, task, ledger)].filter(Boolean).join('\n') || undefined;

  return {
    task: { ...Object.fromEntries(unlinked), description },
    progress: { ...progressOf(ledger, id), result: undefined, landing: undefined, owner: undefined },
    questions: readQuestions(project).filter(
      ({ taskContext, dependencies }) => taskContext === id || dependencies.includes(id),
    ),
    files: { '.workflow/config.json': '{}\n', ...textsOf(source, setup), ...documentsOf(project, task) },
    consents: { consented, accepted, leavesSandbox },
  };
}

/** A worker has a queue of its own, with one task, in its worktree. That is never committed. */
export async function unpackBundle(worker: Project, id: string, bundle: TaskBundle): Promise<void> {
  const { task, progress, questions, files, consents } = bundle;
  const list = progress.base === undefined ? 'ready' : 'inProgress';
  for (const path of [archivePath(worker), queuePath(worker), questionsPath(worker)])
    rmSync(confined(worker, path), { force: true });

  for (const [name, text] of Object.entries(files)) await updateFile(worker, join(worker.root, name), () => text);
  await updateFile(worker, questionsPath(worker), () => JSON.stringify({ questions }));
  await updateFile(worker, queuePath(worker), () => JSON.stringify({ [list]: [task] }, null, 2));
  await updateLedger(worker, (draft) => Object.assign(draft, consents, { tasks: { [id]: progress }, proposals: [] }));

  // The worktree has the committed spec, which the person may have removed since.
  const spec = relative(worker.root, specPath(worker, findTask(worker, id)));
  if (!Object.hasOwn(files, spec) && isWithin(spec, '.workflow'))
    rmSync(confined(worker, join(worker.root, spec)), { force: true });
  writeStored(baselinePath(worker), { task, progress, files: documentsOf(worker, findTask(worker, id)) });
}

/** A task's spec and artifacts, by their paths from the project's root. */
export function documentsOf(project: Project, task: Task): Record<string, string> {
  const artifacts = join(project.root, '.workflow/artifacts', safeName(task.id));
  return textsOf(project, [specPath(project, task), ...namesUnder(artifacts).map((name) => join(artifacts, name))]);
}

const namesUnder = (folder: string): string[] => visibleIn(folder, { recursive: true });

function textsOf({ root }: Project, paths: string[]): Record<string, string> {
  const texts = paths.map((path) => [relative(root, path), realDisk.text(path)]);
  return Object.fromEntries(texts.filter(([, text]) => text !== undefined));
}
