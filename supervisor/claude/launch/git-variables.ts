import { join } from 'node:path';
import { parseClaudeSettings } from '../../../state/config/claude-settings.js';
import { attempt } from '../../../state/errors.js';
import { asRecord } from '../../../state/files/fields.js';
import { ancestors } from '../../../state/files/paths.js';
import { readText } from '../../../state/files/read.js';
import type { Project } from '../../../state/project/project.js';
import { adoptVariables } from '../../platform/git/environment.js';
import type { Argument } from './arguments.js';
import { effectiveEnv, readSettingsStack } from './hook-settings.js';

/**
 * Gives wogi's git the variables that claude's settings give the agent's. A variable can make git run any program, so
 * a project's own settings count only when claude takes them too: once the folder is trusted.
 */
export function shareSettingsWithGit(project: Project, args: readonly Argument[], isTrusted: () => boolean): void {
  const stack = readSettingsStack(project, args);
  const files = stack.files
    .filter(({ settings }) => settings.env)
    .filter(({ scope }) => (scope !== 'project' && scope !== 'local') || isTrusted());
  const variables = Object.entries(effectiveEnv({ ...stack, files }, {}));
  adoptVariables(Object.fromEntries(variables.map(([name, value]) => [name, String(value)])));
}

/** Whether claude has on record that the person trusts this folder, or one above it in the same work tree. */
export function isRecordedAsTrusted({ cwd, workTree, home, claudeHome }: Project): boolean {
  const folder = claudeHome === join(home, '.claude') ? home : claudeHome;
  const projects = asRecord(parseClaudeSettings(attempt(() => readText(join(folder, '.claude.json')))).projects);
  return ancestors(cwd)
    .filter((each) => each.length >= workTree.length)
    .some((each) => asRecord(projects[each]).hasTrustDialogAccepted === true);
}
