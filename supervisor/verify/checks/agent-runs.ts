import type { ToolCall } from '../../../gates/calls/tools.js';
import { field } from '../../../state/files/fields.js';
import type { Environment, Project } from '../../../state/project/project.js';
import type { Argument } from '../../claude/launch/arguments.js';
import { effectiveEnv, readSettingsStack } from '../../claude/launch/hook-settings.js';
import type { Runnable } from '../commands/run.js';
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

  constructor(private readonly deps: { project: Project; env: Environment; launch: { args: readonly Argument[] } }) {}

  add({ input }: ToolCall, match: Match, code: string, passed: boolean): AgentRun {
    const { project, env, launch } = this.deps;
    const stack = readSettingsStack(project, launch.args);
    // Any file that turns it on counts, so that a doubt falls on the side of the sandbox.
    const sandboxes = [...stack.files.map(({ settings }) => settings), stack.passed].map((each) => each.sandbox);
    const mayLeave = !sandboxes.some((each) => field(each, 'allowUnsandboxedCommands') === false);
    const isSandboxed =
      sandboxes.some((each) => field(each, 'enabled')) && !(mayLeave && input.dangerouslyDisableSandbox === true);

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
