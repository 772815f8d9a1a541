import { existsSync } from 'node:fs';
import { UserError } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { parseJson } from '../../../state/files/json.js';
import { appendJson, editJson } from '../../../state/files/json-edit.js';
import type { Project } from '../../../state/project/project.js';
import { updateFile } from '../../../state/store/update-file.js';
import { questionsFileSchema, questionsPath } from '../../../state/tasks/questions.js';
import { randomHex } from '../../../state/text/random.js';
import { maskSecrets } from '../../../state/text/secrets.js';

const EMPTY = '{\n  "questions": [],\n  "skippedTasks": []\n}\n';

export async function addQuestion(project: Project, text: string, fields: Record<string, unknown>): Promise<string> {
  const id = typeof fields.id === 'string' ? fields.id : `q-${randomHex(3)}`;
  await updateFile(project, questionsPath(project), (before = EMPTY) => {
    const { questions } = parseJson(questionsPath(project), before, questionsFileSchema);
    if (questions.some((question) => question.id === id)) return before;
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

export async function answerQuestion(project: Project, id: string, answer: string): Promise<void> {
  await updateFile(project, questionsPath(project), (text = '') => {
    const index = parseJson(questionsPath(project), text, questionsFileSchema).questions.findIndex(
      (each) => each.id === id,
    );
    if (index < 0) throw new UserError(`The question ${id} is no longer in ${questionsPath(project)}.`, 1);
    return editJson(
      editJson(text, ['questions', index, 'answered'], true),
      ['questions', index, 'answer'],
      maskSecrets(answer),
    );
  });
}

/** Records why a task was skipped or, with no entry, that it no longer is. */
export async function setSkipped(project: Project, taskId: string, entry: object | undefined): Promise<void> {
  if (!entry && !existsSync(questionsPath(project))) return;
  await updateFile(project, questionsPath(project), (text = EMPTY) => {
    const { skippedTasks } = parseJson(questionsPath(project), text, questionsFileSchema);
    const others = skippedTasks.filter((other) => field(other, 'taskId') !== taskId);
    if (!entry && others.length === skippedTasks.length) return text;
    return editJson(text, ['skippedTasks'], entry ? [...others, { taskId, ...entry }] : others);
  });
}
