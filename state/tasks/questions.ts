import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { UserError } from '../errors.js';
import { field } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { appendJson, editJson } from '../files/json-edit.js';
import { anyCase, looseList, looseText } from '../files/lenient.js';
import { readJson } from '../files/read.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { randomHex } from '../text/random.js';
import { maskSecrets } from '../text/secrets.js';

const question = anyCase(
  z.object({
    id: looseText,
    text: looseText,
    options: looseList(looseText),
    recommendation: looseText.optional().catch(undefined),
    severity: looseText.optional().catch(undefined),
    taskContext: looseText.optional().catch(undefined),
    /** The tasks that wait for the answer. */
    dependencies: looseList(looseText),
    answered: z
      .union([z.boolean(), z.stringbool(), z.number().transform(Boolean)], { error: 'expected true or false' })
      .default(false),
    answer: looseText.optional(),
  }),
);
const file = anyCase(
  z.object({ questions: z.array(question).default([]), skippedTasks: z.array(z.unknown()).default([]) }),
);
export type Question = z.infer<typeof question>;

const EMPTY = '{\n  "questions": [],\n  "skippedTasks": []\n}\n';

export const questionsPath = ({ root }: Project): string => join(root, '.workflow/state/question-queue.json');

export const readQuestions = (project: Project): Question[] => readJson(questionsPath(project), file)?.questions ?? [];

export const blockingQuestion = (questions: readonly Question[], taskId: string): Question | undefined =>
  questions.find(({ answered, dependencies }) => !answered && dependencies.includes(taskId));

export function addQuestion(project: Project, text: string, fields: object): string {
  const id = `q-${randomHex(3)}`;
  updateFile(project, questionsPath(project), (before = EMPTY) => {
    parseJson(questionsPath(project), before, file);
    return appendJson(before, ['questions'], {
      id,
      text: maskSecrets(text),
      ...fields,
      createdAt: new Date().toISOString(),
      answered: false,
    });
  });
  return id;
}

export function answerQuestion(project: Project, id: string, answer: string): void {
  updateFile(project, questionsPath(project), (text = '') => {
    const index = parseJson(questionsPath(project), text, file).questions.findIndex((each) => each.id === id);
    if (index < 0) throw new UserError(`The question ${id} is no longer in ${questionsPath(project)}.`, 1);
    return editJson(
      editJson(text, ['questions', index, 'answered'], true),
      ['questions', index, 'answer'],
      maskSecrets(answer),
    );
  });
}

/** Records why a task was skipped or, with no entry, that it no longer is. */
export function setSkipped(project: Project, taskId: string, entry: object | undefined): void {
  if (!entry && !existsSync(questionsPath(project))) return;
  updateFile(project, questionsPath(project), (text = EMPTY) => {
    const { skippedTasks } = parseJson(questionsPath(project), text, file);
    const others = skippedTasks.filter((other) => field(other, 'taskId') !== taskId);
    if (!entry && others.length === skippedTasks.length) return text;
    return editJson(text, ['skippedTasks'], entry ? [...others, { taskId, ...entry }] : others);
  });
}
