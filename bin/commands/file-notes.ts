import type { Project } from '../../state/project/project.js';
import { type FileKind, fileNotes } from '../../supervisor/platform/file-notes.js';
import type { CommandName } from '../usage/command-table.js';

/** The files whose contents each command shows or acts on. */
const FILES_READ: Partial<Record<CommandName, FileKind[]>> = {
  status: ['queue', 'questions'],
  task: ['queue'],
  plan: ['queue'],
  answer: ['questions'],
  review: ['review', 'rules'],
  triage: ['review'],
  grant: ['review'],
  rule: ['rules'],
  workspace: ['manifest'],
  init: ['config'],
  workflow: ['config'],
  explain: ['config', 'damage-rules'],
};

/** What a command has passed over in the files that it read. */
export const notesFor = (name: CommandName, project: Project): string[] => fileNotes(project, FILES_READ[name] ?? []);
