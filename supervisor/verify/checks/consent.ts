import type { Project } from '../../../state/project/project.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Launch } from '../../claude/launch/launch.js';
import { isSandboxOn, isSandboxSwitchedOff } from '../../claude/settings/sandbox.js';
import { readSettingsStack } from '../../claude/settings/stack.js';

export type LaunchSettings = Pick<Launch, 'args' | 'policy'> & Partial<Pick<Launch, 'startsUnsandboxed'>>;

/**
 * Whether the agent is in claude's sandbox, and the person has not agreed in those words that wogi runs its code outside.
 * A workspace's member also gets the sandbox of the manager's folder, so the settings of several `folders` can count.
 */
export function mustStayInSandbox(project: Project, launch: LaunchSettings, folders = [project]): boolean {
  const isSandboxed = (folder: Project): boolean => {
    const stack = readSettingsStack(folder, launch.args, launch.policy);
    // A setting that has switched it off since the launch may be the agent's.
    return isSandboxOn(stack) && !(launch.startsUnsandboxed && isSandboxSwitchedOff(stack));
  };
  return !readLedger(project).leavesSandbox && folders.some(isSandboxed);
}

/** The commands that wogi may run itself. */
export const consentedCommands = (project: Project, launch: LaunchSettings): string[] =>
  mustStayInSandbox(project, launch) ? [] : readLedger(project).consented;
