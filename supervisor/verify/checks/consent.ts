import type { Project } from '../../../state/project/project.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Launch } from '../../claude/launch/launch.js';
import { isSandboxOn } from '../../claude/settings/sandbox.js';
import { readSettingsStack } from '../../claude/settings/stack.js';

export type LaunchSettings = Pick<Launch, 'args' | 'policy'>;

/**
 * Whether the agent is in claude's sandbox, and the person has not agreed in those words that wogi runs its code outside.
 * A workspace's member also gets the sandbox of the manager's folder, so the settings of several `folders` can count.
 */
export const mustStayInSandbox = (project: Project, { args, policy }: LaunchSettings, folders = [project]): boolean =>
  !readLedger(project).leavesSandbox && folders.some((each) => isSandboxOn(readSettingsStack(each, args, policy)));

/** The commands that wogi may run itself. */
export const consentedCommands = (project: Project, launch: LaunchSettings): string[] =>
  mustStayInSandbox(project, launch) ? [] : readLedger(project).consented;
