import { existsSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { visibleIn } from '../../state/files/folders.js';
import type { Project } from '../../state/project/project.js';
import { confined } from '../../state/store/confined.js';
import { updateFile } from '../../state/store/update-file.js';
import { type Ledger, type Progress, progressOf, readLedger, updateLedger } from '../../state/tasks/ledger.js';
import { addQuestion, type Question, questionsPath, readQuestions } from '../../state/tasks/questions.js';
import { addTask, archivePath, changeTask, findTask, queuePath, readTasks } from '../../state/tasks/queue.js';
import { safeName, specPath } from '../../state/tasks/spec.js';
import type { Task } from '../../state/tasks/task.js';
import { realDisk } from '../platform/disk.js';
import { inheritanceOf } from './plans/inheritance.js';

/** A task with all that belongs to it, on its way to a worker or back. */
export interface TaskBundle {
  task: Task['stored'];
  progress: Progress;
  questions: Question[];
  /** Texts, by their paths from the project's root. */
  files: Record<string, string>;
  /** Outward: what the person has agreed to in this repository. */
  consents?: Pick<Ledger, 'consented' | 'accepted'>;
  /** Homeward: what its agent has queued or proposed. */
  added?: Task['stored'][];
  proposals?: Ledger['proposals'];
}

/** What the person may have changed, or never committed, and a worker needs as it is now. */
export const SETUP =
  /^(config\.json|damage-control\.ya?ml|workflows\/.*|state\/(decisions|request-log|feedback-patterns|\w+-map)\.md|state\/last-(review|audit)\.json)$/;

function textsOf({ root }: Project, paths: string[]): TaskBundle['files'] {
  return Object.fromEntries(
    paths.flatMap((path) => [realDisk.text(path) ?? []].flat().map((text) => [relative(root, path), text])),
  );
}

const namesUnder = (folder: string): string[] => visibleIn(folder, { recursive: true });

function pack(project: Project, id: string): TaskBundle {
  const task = findTask(project, id);
  const artifacts = join(project.root, '.workflow/artifacts', safeName(id));
  return {
    task: task.stored,
    progress: { ...progressOf(readLedger(project), id), result: undefined, owner: undefined },
    questions: readQuestions(project).filter(
      ({ taskContext, dependencies }) => taskContext === id || dependencies.includes(id),
    ),
    files: textsOf(project, [specPath(project, task), ...namesUnder(artifacts).map((name) => join(artifacts, name))]),
  };
}

/** `source` is the repository that the task is for: the project itself, or a member. */
export function packOutward(project: Project, source: Project, id: string): TaskBundle {
  const [task, baggage] = [findTask(project, id), pack(project, id)];
  const { consented, accepted } = readLedger(source);
  const setup = namesUnder(join(source.root, '.workflow'))
    .filter((name) => SETUP.test(name))
    .map((name) => join(source.root, '.workflow', name));
  const local = ['.claude/settings.local.json', 'CLAUDE.local.md'].map((name) => join(source.root, name));
  const unlinked = Object.entries(task.stored).filter(
    ([key]) => !/^(dependencies|depends_?on|blocked_?by|plan|parent|member)$/i.test(key),
  );
  const description =
    [task.description, ...inheritanceOf(project, task, readLedger(project))].filter(Boolean).join('\n') || undefined;
  return {
    ...baggage,
    task: { ...Object.fromEntries(unlinked), description },
    files: { '.workflow/config.json': '{}\n', ...textsOf(source, [...setup, ...local]), ...baggage.files },
    consents: { consented, accepted },
  };
}

export function packHomeward(worker: Project, id: string): TaskBundle {
  const added = readTasks(worker).flatMap((task) => (task.id === id ? [] : [task.stored]));
  return { ...pack(worker, id), added, proposals: readLedger(worker).proposals };
}

function writeFiles(project: Project, files: TaskBundle['files']): void {
  for (const [name, text] of Object.entries(files)) updateFile(project, join(project.root, name), () => text);
}

/** A worker has a queue of its own, with one task, in its worktree. That is never committed. */
export function unpackOutward(
  worker: Project,
  id: string,
  { task, progress, questions, files, consents }: TaskBundle,
): void {
  const list = progress.base === undefined ? 'ready' : 'inProgress';
  for (const path of [archivePath(worker), queuePath(worker), questionsPath(worker)])
    rmSync(confined(worker, path), { force: true });
  writeFiles(worker, files);
  updateFile(worker, questionsPath(worker), () => JSON.stringify({ questions }));
  updateFile(worker, queuePath(worker), () => JSON.stringify({ [list]: [task] }, null, 2));
  updateLedger(worker, (draft) => Object.assign(draft, consents, { tasks: { [id]: progress }, proposals: [] }));
}

/** It can be done twice. */
export function unpackHomeward(
  project: Project,
  id: string,
  { task, progress, questions, files, added = [], proposals = [] }: TaskBundle,
): void {
  const [tasks, known] = [readTasks(project), readQuestions(project)];
  const { member } = findTask(project, id);
  writeFiles(project, files);
  changeTask(project, id, undefined, {
    level: task.level,
    ...(existsSync(join(project.root, String(task.specPath))) && { specPath: task.specPath }),
  });
  for (const { text, ...fields } of questions.filter((question) => !known.some((other) => other.id === question.id)))
    addQuestion(project, text, fields);
  for (const fields of added.filter((each) => !tasks.some((other) => other.id === each.id)))
    addTask(project, { member, ...fields });
  updateLedger(project, (draft) => {
    draft.tasks[id] = { ...progress, owner: progressOf(draft, id).owner };
    draft.proposals.push(...proposals.filter((proposal) => !draft.proposals.some((other) => other.id === proposal.id)));
  });
}
