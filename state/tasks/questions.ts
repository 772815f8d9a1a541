import { join } from 'node:path';
import * as z from 'zod';
import { parseJson } from '../files/json.js';
import { anyCase, looseList, looseText } from '../files/lenient.js';
import { readJson } from '../files/read-json.js';
import { describeUnknownKey, isMisspelt, unknownKeys } from '../files/unknown-keys.js';
import type { Project } from '../project/project.js';

export const questionSchema = anyCase(
  z.object({
    id: looseText,
    text: looseText,
    options: looseList(looseText),
    recommendation: looseText.optional().catch(undefined),
    severity: looseText.optional().catch(undefined),
    taskContext: looseText.optional().catch(undefined),
    /** The run in which it was asked. */
    runId: looseText.optional().catch(undefined),
    /** The tasks that wait for the answer. */
    dependencies: looseList(looseText),
    answered: z
      .union([z.boolean(), z.stringbool(), z.number().transform(Boolean)], { error: 'expected true or false' })
      .default(false),
    answer: looseText.optional(),
  }),
  { text: ['question'], options: ['choices'], dependencies: ['blocks'] },
);
export const questionsFileSchema = anyCase(
  z.object({ questions: z.array(questionSchema).default([]), skippedTasks: z.array(z.unknown()).default([]) }),
);
export type Question = z.infer<typeof questionSchema>;

export const questionsPath = ({ root }: Project): string => join(root, '.workflow/state/question-queue.json');

export const readQuestions = (project: Project): Question[] =>
  readJson(questionsPath(project), questionsFileSchema)?.questions ?? [];

export const unreadInQuestions = (path: string, text: string): string[] =>
  unknownKeys(parseJson(path, text, z.unknown()), questionsFileSchema)
    // WogiFlow's "answeredAt" is no slip for "answered".
    .filter((unknown) => isMisspelt(unknown) && !/^answered./i.test(String(unknown.path.at(-1))))
    .map(describeUnknownKey);

export const blockingQuestion = (questions: readonly Question[], taskId: string): Question | undefined =>
  questions.find(({ answered, dependencies }) => !answered && dependencies.includes(taskId));
