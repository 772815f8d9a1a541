import { basename, dirname, join } from 'node:path';
import type { Disk } from '../../../gates/effects/disk.js';
import type { GuardedFile } from '../../../gates/facts/facts.js';
import type { Settings } from '../../../gates/facts/settings.js';
import { claudeSettingsFiles } from '../../../state/config/claude-settings.js';
import { activePlanPath } from '../../../state/plans/active-plan.js';
import { projectConfigPath } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { reviewFiles } from '../../../state/review/findings.js';
import { storedGrantsPath } from '../../../state/review/stored-grants.js';
import { rulesPath } from '../../../state/rules/rules-file.js';
import { positionFiles } from '../../../state/session/phase-file.js';
import { ledgerPath } from '../../../state/tasks/ledger.js';
import { questionsPath } from '../../../state/tasks/questions.js';
import { archivePath } from '../../../state/tasks/queue.js';
import { definitionPath, workflowNames } from '../../../state/workflow/definitions.js';
import { manifestPath } from '../../../state/workspace/manifest.js';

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
