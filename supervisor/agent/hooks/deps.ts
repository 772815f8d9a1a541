import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Project } from '../../../state/project/project.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { Launch } from '../../claude/launch/launch.js';
import type { Restarter } from '../../claude/restart/restarter.js';
import type { Lessons } from '../../knowledge/lessons/lessons.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Config } from '../../platform/live-config.js';
import type { Grants } from '../../safety/grants.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import type { Handoff } from '../context/handoff.js';
import type { Instructions } from '../context/instructions.js';
import type { PromptRouter } from '../context/prompt-router.js';
import type { RunControl } from '../run-control.js';
import type { TurnEnd } from '../turns/turn-end.js';
import type { TypedApproval } from '../turns/typed-approval.js';
import type { TypedPrompts } from './typed-prompts.js';

/** The parts that exist only if claude was started with wogi's tools. */
export interface WorkflowParts {
  current: CurrentTask;
  instructions: Instructions;
  prompts: PromptRouter;
  lessons: Lessons;
  turnEnd: TurnEnd;
  typedApproval: TypedApproval;
  /** Whether the workflow's gates apply now. */
  isOn(): boolean;
  serveTools(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

export interface PromptHookDeps {
  launch: Launch;
  project: Project;
  bus: EventBus;
  config: Config;
  inbox: Inbox;
  claude: ClaudeInfo;
  grants: Grants;
  typed: TypedPrompts;
  handoff: Handoff;
  restarter: Restarter;
  run: RunControl;
  workflow: WorkflowParts | undefined;
}
