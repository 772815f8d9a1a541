import type { Project } from '../../../state/project/project.js';
import { adoptVariables } from '../../platform/git/environment.js';
import type { Argument } from '../cli/arguments.js';
import { effectiveEnv, readSettingsStack } from './stack.js';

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
