import { resolve } from 'node:path';
import type { ToolCall } from '../../../gates/calls/tools.js';
import { field } from '../../../state/files/fields.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Environment, Project } from '../../../state/project/project.js';
import type { Argument } from '../../claude/launch/arguments.js';
import { effectiveEnv, readSettingsStack } from '../../claude/launch/hook-settings.js';
import { keepsExitCode, withFewerFilters } from '../commands/output-filters.js';
import type { Runnable } from '../commands/run.js';

const VALUE = String.raw`(?:'[^']*'|"[^"]*"|[^\s;&|'"])*`;
const CHANGE_FOLDER = /^cd +('[^']*'|"[^"$`]*"|[^\s;&|$`]+) *(?:&&|;|\n) */;
const setUpWith = (names: string): RegExp =>
  new RegExp(
    String.raw`^(?:(?:export(?: +(?:${names})=${VALUE})+|(?:source|\.) +\S*activate) *(?:&&|;|\n) *)*(?:env +)?(?:(?:${names})=${VALUE} +)*(?:timeout +\d+[sm]? +|time +)?$`,
  );
/** What may stand before a criterion's command. A project's check takes no variable that could choose its tests. */
const CRITERION_SET_UP = setUpWith(String.raw`\w+`);
const CHECK_SET_UP = setUpWith('CI|NO_COLOR|FORCE_COLOR|TERM|PATH|PYTHONPATH|RUST_BACKTRACE');

/** A call of the agent's that runs a check or a criterion's command. */
export interface Match {
  /** The check or criterion. */
  command: string;
  /** As it was typed, less its filters, and where it ran. */
  line: string;
  folder: string;
  /** No filter stood between the command and claude. */
  keepsExitCode: boolean;
}

export function matchCall(
  { tool, input, cwd }: ToolCall,
  wanted: { checks: readonly string[]; criteria: readonly string[] },
  { root, home }: Project,
): Match | undefined {
  if (tool !== 'Bash') return undefined;
  const typed = String(input.command).trim();

  // Claude cannot stay above the folder that it was started in, so from there a command reaches the root by `cd`.
  const [change, named] = CHANGE_FOLDER.exec(typed) ?? [];
  const target = named?.replace(/^~(?=\/)/, () => home).replace(/^['"]|['"]$/g, '');
  const places = [
    { source: typed, folder: realPath(cwd) },
    ...(change && target ? [{ source: typed.slice(change.length), folder: realPath(resolve(cwd, target)) }] : []),
  ];

  for (const { source, folder } of places) {
    for (const line of [source, ...withFewerFilters(source)]) {
      const isRun = (command: string): boolean => {
        const isCheck = wanted.checks.includes(command);
        const setUp = isCheck ? CHECK_SET_UP : CRITERION_SET_UP;
        const isThere = isCheck ? folder === root : isWithin(folder, root);
        return isThere && line.endsWith(command) && setUp.test(line.slice(0, -command.length));
      };
      const command = [...wanted.checks, ...wanted.criteria].find(isRun);
      if (command) return { command, line, folder, keepsExitCode: line === source || keepsExitCode(source, line) };
    }
  }
  return undefined;
}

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
