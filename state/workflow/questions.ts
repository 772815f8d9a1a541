import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import * as z from 'zod';
import { parseJson, readJson } from '../files/json.js';
import { anyCase, looseList, looseText } from '../files/lenient.js';
import { editJson, updateFile } from '../files/shared.js';
import type { Project } from '../project/locate.js';
import { maskSecrets } from '../text/secrets.js';

const question = anyCase(
  z.object({
    id: looseText,
    text: looseText,
    options: looseList(looseText),
    answered: z.coerce.boolean().default(false),
    answer: looseText.optional(),
  }),
);
const file = z.object({ questions: z.array(question).default([]) });
export type Question = z.infer<typeof question>;

export const questionsPath = ({ root }: Project): string => join(root, '.workflow/state/question-queue.json');

export const readQuestions = (project: Project): Question[] => readJson(questionsPath(project), file)?.questions ?? [];

export function addQuestion(project: Project, text: string, fields: object): string {
  const id = `q-${randomBytes(3).toString('hex')}`;
  updateFile(project, questionsPath(project), (before = '{\n  "questions": [],\n  "skippedTasks": []\n}\n') => {
    parseJson(questionsPath(project), before, file);
    return editJson(
      before,
      ['questions', -1],
      { id, text: maskSecrets(text), ...fields, createdAt: new Date().toISOString(), answered: false },
      true,
    );
  });
  return id;
}

export function answerQuestion(project: Project, id: string, answer: string): void {
  updateFile(project, questionsPath(project), (text = '') => {
    const index = parseJson(questionsPath(project), text, file).questions.findIndex((each) => each.id === id);
    return editJson(editJson(text, ['questions', index, 'answered'], true), ['questions', index, 'answer'], answer);
  });
}
