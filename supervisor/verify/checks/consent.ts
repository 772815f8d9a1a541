import type { Project } from '../../../state/project/project.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Launch } from '../../claude/launch/launch.js';
import { isSandboxOn } from '../../claude/launch/sandbox.js';
import { readSettingsStack } from '../../claude/launch/settings-stack.js';

export type LaunchSettings = Pick<Launch, 'args' | 'policy'>;

/** Whether the agent is in claude's sandbox, and the person has not agreed in those words that wogi runs its code outside. */
export const mustStayInSandbox = (project: Project, { args, policy }: LaunchSettings): boolean =>
  !readLedger(project).leavesSandbox && isSandboxOn(readSettingsStack(project, args, policy));

/** The commands that wogi may run itself. */
export const consentedCommands = (project: Project, launch: LaunchSettings): string[] =>
  mustStayInSandbox(project, launch) ? [] : readLedger(project).consented;
