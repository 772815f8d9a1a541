import { isSystemFault, isUserError, messageOf } from '../../state/errors.js';
import { readForeignPlans } from '../../state/frameworks/read.js';
import { readEntries } from '../../state/memory/entries.js';
import { mappedNames } from '../../state/memory/maps.js';
import { readPatterns } from '../../state/memory/patterns.js';
import type { Project } from '../../state/project/project.js';
import { readFindings } from '../../state/review/record.js';
import { readRules } from '../../state/rules/rules-file.js';
import { readPosition } from '../../state/session/phase-file.js';
import { readLedger } from '../../state/tasks/ledger.js';
import { readQuestions } from '../../state/tasks/questions.js';
import { readArchive, readTasks } from '../../state/tasks/queue.js';
import { readSpec } from '../../state/tasks/spec.js';
import { ownWorkflows, readDefinition } from '../../state/workflow/definitions.js';
import { fileNotes, STATE_FILES } from './file-notes.js';

export interface FileReport {
  /** The files that cannot be read, each with its line and cause. */
  unreadable: string[];
  /** What is passed over in the others, and the faults in other frameworks' plans. */
  notes: string[];
}

/** Reads each of the project's files that wogi draws on. The settings' files are reported by `loadSettings`. */
export function inspectFiles(project: Project): FileReport {
  const unreadable = new Set<string>();
  function tryTo<T>(read: (project: Project) => T): T | undefined {
    try {
      return read(project);
    } catch (error) {
      if (!isUserError(error) && !isSystemFault(error)) throw error;
      unreadable.add(messageOf(error));
      return undefined;
    }
  }

  const readers = [readPosition, readArchive, readRules, readQuestions, readLedger, readFindings];
  for (const read of [...readers, readEntries, readPatterns, mappedNames]) tryTo<unknown>(read);
  for (const name of tryTo(ownWorkflows) ?? []) tryTo(() => readDefinition(project, name));
  for (const task of tryTo(readTasks) ?? [])
    if (task.list !== 'recentlyCompleted') tryTo(() => readSpec(project, task));

  const inPlans = tryTo(readForeignPlans)?.problems ?? [];
  return { unreadable: [...unreadable], notes: [...fileNotes(project, STATE_FILES), ...inPlans] };
}
