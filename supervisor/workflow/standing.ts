import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { TaskFacts, Work } from '../../gates/workflow/work.js';
import type { Settings } from '../../state/config/settings.js';
import { attempt } from '../../state/files/paths.js';
import { readRules } from '../../state/memory/rules.js';
import type { Project } from '../../state/project/locate.js';
import { BUILT_IN, type Phase, pathFor, type Requirement, reach } from '../../state/workflow/definition.js';
import { type Ledger, progressOf, readLedger } from '../../state/workflow/ledger.js';
import { componentName, mappedNames } from '../../state/workflow/maps.js';
import { findTask, type Task } from '../../state/workflow/queue.js';
import { hasLogEntry } from '../../state/workflow/request-log.js';
import { readSpec, type Spec } from '../../state/workflow/spec.js';

/** All that is stored about one task, and the phase that follows from it. */
export interface Standing extends TaskFacts {
  task: Task;
  spec: Spec;
  ledger: Ledger;
  path: Phase[];
  lacks: Requirement[];
}

export function standingOf(project: Project, id: string): Standing {
  const task = findTask(project, id);
  const [spec, ledger] = [readSpec(project, task), readLedger(project)];
  const progress = progressOf(ledger, task.id);
  // Most of WogiFlow's tasks have no level. The middle one neither skips the spec nor waits for a person.
  const level = task.level ?? (task.type === 'epic' ? 'L0' : task.type === 'story' ? 'L1' : 'L2');
  const path = pathFor(BUILT_IN, level);
  // Proof is checked at each move that needs it, since any edit voids it.
  const has = (need: Requirement): boolean =>
    need === 'proof' ||
    (need === 'spec' ? spec.text !== undefined && progress.rejected !== spec.hash : progress.approved === spec.hash);
  const { phase, lacks } = reach(path, progress.phase, has);
  return {
    id: task.id,
    type: task.type,
    level,
    task,
    spec,
    ledger,
    progress,
    path,
    phase,
    lacks,
    files: [...progress.files, ...spec.files],
    boundaries: spec.boundaries,
  };
}

/** The workflow's facts that come from the disk, for the hook and for `wogi explain` alike. */
export function workOf(
  project: Project,
  { scripts }: Settings,
  task: Standing | undefined,
  codeHash: string | undefined,
  files: () => string[],
): Work {
  return {
    task,
    isRouted: true,
    hasInstructions: true,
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

export function isMerging(workTree: string): boolean {
  const linked = attempt(() => /^gitdir: (.*)/.exec(readFileSync(join(workTree, '.git'), 'utf8'))?.[1]);
  const gitDir = resolve(workTree, linked ?? '.git');
  return ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'rebase-merge', 'rebase-apply'].some((name) =>
    existsSync(join(gitDir, name)),
  );
}
