import * as z from 'zod';
import { unreadInConfig } from '../../gates/config/project-config.js';
import { unreadInDamageRules } from '../../state/config/damage-rules.js';
import { attempt } from '../../state/errors.js';
import { asList } from '../../state/files/fields.js';
import { parseJson } from '../../state/files/json.js';
import { Files } from '../../state/files/watched.js';
import { hasForeignConfig } from '../../state/project/foreign-config.js';
import { projectConfigPath } from '../../state/project/mode.js';
import { type Project, showPath } from '../../state/project/project.js';
import { reviewFiles, unreadInReview } from '../../state/review/findings.js';
import { rulesPath, unreadInRules } from '../../state/rules/rules-file.js';
import { questionsPath, unreadInQuestions } from '../../state/tasks/questions.js';
import { queuePath } from '../../state/tasks/queue.js';
import { unreadInQueue } from '../../state/tasks/unread-in-queue.js';
import { count } from '../../state/text/phrases.js';
import { manifestPath, unreadInManifest } from '../../state/workspace/manifest.js';
import { readProjectConfig } from './read-config.js';

/** More than this for one file is one mistake, repeated. */
const NOTES_PER_FILE = 5;

type FindUnread = (path: string, text: string) => string[];

export type FileKind = 'config' | 'damage-rules' | 'manifest' | 'queue' | 'questions' | 'review' | 'rules';

export const SETTINGS_FILES: readonly FileKind[] = ['config', 'damage-rules', 'manifest'];
export const STATE_FILES: readonly FileKind[] = ['queue', 'questions', 'review', 'rules'];

/**
 * What wogi passes over in files that it can otherwise read, one sentence for each thing. A file that cannot be read
 * at all is named by whatever needs it. With the same `files`, only a file that has changed is read again.
 */
export function fileNotes(project: Project, kinds: readonly FileKind[], files: Files = new Files()): string[] {
  const inConfig: FindUnread = (path, text) =>
    hasForeignConfig(project) ? [] : unreadInConfig(parseJson(path, text, z.unknown()));
  const readers: Record<FileKind, [paths: (project: Project) => string | string[], FindUnread]> = {
    config: [projectConfigPath, inConfig],
    'damage-rules': [() => attempt(() => readProjectConfig(project).rulesFile) ?? [], unreadInDamageRules],
    manifest: [manifestPath, unreadInManifest],
    queue: [queuePath, unreadInQueue],
    questions: [questionsPath, unreadInQuestions],
    review: [reviewFiles, unreadInReview],
    rules: [rulesPath, unreadInRules],
  };

  files.problems = [];
  return kinds.flatMap((kind) => {
    const [pathsOf, findUnread] = readers[kind];
    return [pathsOf(project)].flat().flatMap((path) => {
      const notes = asList(files.read(path, findUnread)).map(String);
      return shortened(notes).map((note) => `${showPath(project, path)}: ${note}`);
    });
  });
}

function shortened(notes: string[]): string[] {
  const more = notes.length - NOTES_PER_FILE;
  return more > 0 ? [...notes.slice(0, NOTES_PER_FILE), `${count(more, 'more thing')} not understood.`] : notes;
}
