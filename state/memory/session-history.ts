import { join } from 'node:path';
import * as z from 'zod';
import { parseJson } from '../files/json.js';
import { appendJson } from '../files/json-edit.js';
import { anyCase } from '../files/lenient.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';

export const historyPath = ({ root }: Project): string => join(root, '.workflow/state/session-history.json');

/** Notes a conversation that wogi has ended, and how to get back to it. */
export async function recordConversation(
  project: Project,
  id: string,
  endReason: string,
  tasks: string[],
): Promise<void> {
  await updateFile(project, historyPath(project), (text = '{\n  "version": 1,\n  "sessions": []\n}\n') => {
    parseJson(historyPath(project), text, anyCase(z.object({ sessions: z.array(z.unknown()).optional() })));
    const entry = {
      cliSessionId: id,
      endedAt: new Date().toISOString(),
      endReason,
      tasksCompletedInSession: tasks,
      resumeCommand: `wogi --resume ${id}`,
    };
    return appendJson(text, ['sessions'], entry);
  });
}
