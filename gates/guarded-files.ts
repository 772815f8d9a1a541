import { basename, dirname, join } from 'node:path';
import { claudeSettingsFiles } from '../state/config/claude-settings.js';
import { rulesPath } from '../state/memory/rules.js';
import { activePlanPath } from '../state/plans/store.js';
import type { Project } from '../state/project/locate.js';
import { projectConfigPath } from '../state/project/mode.js';
import { positionFiles } from '../state/project/position.js';
import { reviewFiles } from '../state/review/findings.js';
import { storedGrantsPath } from '../state/review/grants.js';
import { ledgerPath } from '../state/tasks/ledger.js';
import { questionsPath } from '../state/tasks/questions.js';
import { archivePath } from '../state/tasks/queue.js';
import { definitionPath, workflowNames } from '../state/workflow/definitions.js';
import { manifestPath } from '../state/workspace/manifest.js';
import type { Settings } from './config/settings.js';
import type { Disk } from './effects/disk.js';

export interface GuardedFile {
  path: string;
  /** The paths by which an effect can reach it, through links. */
  names: string[];
  /**
   * `review`: findings, which need a grant to be deferred. `config`: changed only with the person's word.
   * `state`: wogi's alone. `rules`: the person's alone. `hooks`: Claude's settings, free to change while the hooks stay on.
   */
  role: 'review' | 'config' | 'state' | 'rules' | 'hooks';
}

/** The files whose contents decide what the agent may do. Another framework's files stay its own. */
export function guardedFiles(
  project: Project,
  { mode, rulesFile }: Settings,
  disk: Disk,
  spec?: string,
): GuardedFile[] {
  const roles: Record<GuardedFile['role'], string[]> = {
    review: reviewFiles(project),
    config: [
      project.userConfig,
      ...(mode.name === 'follow' ? [] : [projectConfigPath(project), rulesFile, manifestPath(project)]),
      ...(mode.name === 'workflow' ? workflowNames(project).map((name) => definitionPath(project, name)) : []),
    ],
    state: [
      storedGrantsPath(project),
      ...(mode.name === 'workflow'
        ? [
            ...positionFiles(project),
            archivePath(project),
            questionsPath(project),
            ledgerPath(project),
            activePlanPath(project),
            ...(spec ? [spec] : []),
          ]
        : []),
    ],
    rules: mode.name === 'workflow' ? [rulesPath(project)] : [],
    hooks: claudeSettingsFiles(project).map(({ path }) => path),
  };
  return (['review', 'config', 'state', 'rules', 'hooks'] as const).flatMap((role) =>
    roles[role].map((path) => ({
      path,
      role,
      names: [...new Set([path, join(disk.realPath(dirname(path)), basename(path)), disk.realPath(path)])],
    })),
  );
}
