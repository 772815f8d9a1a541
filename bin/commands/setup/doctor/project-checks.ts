import * as z from 'zod';
import { describeWeakened, weakenedGates } from '../../../../gates/catalogue.js';
import { ignoredKeys } from '../../../../gates/config/project-config.js';
import { attempt } from '../../../../state/errors.js';
import { readJson } from '../../../../state/files/read-json.js';
import { hasForeignConfig } from '../../../../state/project/foreign-config.js';
import { describeMode, projectConfigPath } from '../../../../state/project/mode.js';
import { showPath } from '../../../../state/project/project.js';
import { readFindings } from '../../../../state/review/record.js';
import { readTasks } from '../../../../state/tasks/queue.js';
import { unreadInSpec } from '../../../../state/tasks/unread-in-spec.js';
import { count } from '../../../../state/text/phrases.js';
import { oneLine } from '../../../../state/text/printable.js';
import { inspectFiles } from '../../../../supervisor/platform/inspect-files.js';
import { loadSettings, readUserConfig } from '../../../../supervisor/platform/load-settings.js';
import { Bindings } from '../../../../tui/input/key-table.js';
import { assessProof } from '../checks/proof.js';

import type { Check } from './check.js';

export const CONFIG_CHECKS: Check[] = [
  {
    name: 'config',
    fix: 'Correct that file.',
    async look(project) {
      const { mode, gates, problems, cautions } = await loadSettings(project);
      if (problems.length > 0) throw new Error(problems.join(' '));
      new Bindings(readUserConfig(project).keys, project.userConfig);
      const weakened = [
        ...weakenedGates(gates).map(describeWeakened),
        ...Object.values(cautions).flatMap((text) => text ?? []),
      ];
      const found = [`${describeMode(mode)} mode`, ...weakened].join('; ');
      if (weakened.length === 0) return found;

      // What is said of the files has its own fix in it.
      const isOnlyFiles = weakened.length === 1 && cautions.files;
      return { found, fix: isOnlyFiles ? undefined : 'To turn a gate back on, remove its setting from the config.' };
    },
  },
  {
    name: 'keys',
    async look(project) {
      if (hasForeignConfig(project)) return "the config is another tool's";
      const ignored = attempt(() => ignoredKeys(readJson(projectConfigPath(project), z.unknown()))) ?? [];
      return ignored.length > 0
        ? {
            found: `wogi does not act on: ${ignored.join(', ')}`,
            fix: 'They do no harm. Remove them from .workflow/config.json if nothing else reads them.',
          }
        : 'no unused key in the config';
    },
  },
];

export const PROJECT_CHECKS: Check[] = [
  {
    name: 'project',
    fix: 'Correct that file.',
    async look(project) {
      const { unreadable, notes } = inspectFiles(project);
      if (unreadable.length > 0) throw new Error(unreadable.map(oneLine).join(' '));

      const open = readTasks(project).filter(({ list }) => list === 'ready' || list === 'inProgress');
      const found = [...notes, ...open.flatMap((task) => unreadInSpec(project, task))].join(' ');
      if (found) return { found, fix: 'Correct those files.' };
      return `${showPath(project, project.root)}, ${count(readFindings(project).length, 'review finding')}`;
    },
  },
  {
    name: 'proof',
    // A file that cannot be read has failed in its own row already.
    look: async (project) =>
      attempt(() => assessProof(project, process.env)) ?? {
        found: 'unknown, since a file cannot be read',
        fix: 'Correct what has failed above.',
      },
  },
];
