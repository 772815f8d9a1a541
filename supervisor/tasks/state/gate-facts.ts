import { relative } from 'node:path';
import type { Settings } from '../../../gates/facts/settings.js';
import type { Work } from '../../../gates/facts/work.js';
import { mappedNames } from '../../../state/memory/maps.js';
import { hasLogEntry } from '../../../state/memory/request-log.js';
import type { Project } from '../../../state/project/project.js';
import { componentName } from '../../../state/project/source-files.js';
import { readRules } from '../../../state/rules/rules-file.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { isMerging } from '../../platform/git/repository.js';

/** The workflow's facts that come from the disk, for the hook and for `wogi explain` alike. */
export function workOf(
  project: Project,
  { scripts }: Settings,
  task: TaskState | undefined,
  codeHash: string | undefined,
  files: () => string[],
): Work {
  return {
    task,
    isRouted: true,
    isPlanning: false,
    isLedByRun: false,
    hasInstructions: true,
    reads: [],
    isMerging: () => isMerging(project.workTree),
    hasLogEntry: () => task !== undefined && hasLogEntry(project, task.id),
    unproved() {
      const { passes, accepted } = readLedger(project);
      return [scripts.lint, scripts.typecheck, scripts.test].flatMap((command) =>
        command && !accepted.includes(command) && (!codeHash || passes[command] !== codeHash) ? command : [],
      );
    },
    files: () => files().map((file) => relative(project.root, file)),
    rules: () => readRules(project),
    components() {
      const inTree = files().flatMap((file): [string, string][] => {
        const [path, name] = [relative(project.root, file), componentName(file.slice(project.root.length))];
        return name ? [[name, path]] : [];
      });
      return [
        ...inTree,
        ...mappedNames(project)
          .filter((name) => !inTree.some(([known]) => known === name))
          .map((name): [string, string] => [name, 'in the maps']),
      ];
    },
  };
}
