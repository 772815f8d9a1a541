import type { ToolCall } from '../../../gates/calls/tools.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { isSandboxOn, mayLeaveSandbox } from '../../claude/settings/sandbox.js';
import { effectiveEnv, readSettingsStack } from '../../claude/settings/stack.js';
import type { Runnable } from '../commands/run.js';
import type { LaunchSettings } from './consent.js';
import type { Match } from './match-call.js';

export interface AgentRun {
  /** The hash of the code that it ran on. */
  code: string;
  /** Undefined where a filter hid that. */
  passed: boolean | undefined;
  /** Undefined if it ran in claude's sandbox, which wogi's own run would leave. */
  runnable: Runnable | undefined;
}

/** What claude's permissions have let the agent run. That allows wogi to run the same, on the same code. */
export class AgentRuns {
  private readonly runs = new Map<string, AgentRun>();

  constructor(private readonly deps: { project: Project; env: Environment; launch: LaunchSettings }) {}

  add({ input }: ToolCall, match: Match, code: string, passed: boolean): AgentRun {
    const { project, env, launch } = this.deps;
    const stack = readSettingsStack(project, launch.args, launch.policy);
    const hasLeft = mayLeaveSandbox(stack) && input.dangerouslyDisableSandbox === true;
    const isSandboxed = isSandboxOn(stack) && !hasLeft;

    const variables = Object.entries(effectiveEnv(stack, env)).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, String(value)]],
    );
    const runnable = { command: match.line, cwd: match.folder, env: Object.fromEntries(variables), isAgents: true };
    const run = {
      code,
      passed: match.keepsExitCode ? passed : undefined,
      runnable: isSandboxed ? undefined : runnable,
    };
    this.runs.set(match.command, run);
    return run;
  }

  forget(): void {
    this.runs.clear();
  }

  on(code: string, command: string): AgentRun | undefined {
    const run = this.runs.get(command);
    return run?.code === code ? run : undefined;
  }
}
