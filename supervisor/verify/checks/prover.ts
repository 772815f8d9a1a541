import { shellEffects } from '../../../gates/calls/shell-effects.js';
import type { ToolCall } from '../../../gates/calls/tools.js';
import { ofKind } from '../../../gates/effects/effect.js';
import type { Facts } from '../../../gates/facts/facts.js';
import { fromRoot, whyNoProof } from '../../../gates/work/criterion-command.js';
import type { Environment } from '../../../state/project/project.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Tasks, WorkChange } from '../../protocol/task-changes.js';
import { takeFromChecks } from '../../safety/checkpoints/check-outputs.js';
import { checkpointCheck } from '../../safety/checkpoints/check-runs.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { withoutFilters } from '../commands/output-filters.js';
import type { Run, Runnable } from '../commands/run.js';
import { execute } from '../commands/run.js';
import type { ExtraRunDeps } from '../copy/extra-runs.js';
import { AgentRuns } from './agent-runs.js';
import { CheckWriteSorter, isNewSource } from './check-writes.js';
import { consentedCommands, type LaunchSettings } from './consent.js';
import type { Wanted } from './match-call.js';
import { matchCall, matchEnding } from './match-call.js';
import type { CheckOutcome } from './outcome.js';

export interface ProverDeps extends ExtraRunDeps {
  inbox: Inbox;
  tasks: Tasks;
  checkpointer: Checkpointer;
  env: Environment;
  launch: LaunchSettings;
}

/** Knows which command has passed on which code, and which commands wogi may run itself. */
export class Prover {
  private readonly agentRuns: AgentRuns;
  private readonly writes: CheckWriteSorter;
  /** For a command that the agent has just run, the task's files that changed meanwhile. */
  private readonly disturbed = new Map<string, string[]>();
  private readonly durations = new Map<string, number>();

  constructor(private readonly deps: ProverDeps) {
    this.agentRuns = new AgentRuns(deps);
    this.writes = new CheckWriteSorter(deps);
  }

  codeHash(): Promise<string> {
    return this.deps.checkpointer.codeHash();
  }

  files(): string[] {
    return this.deps.checkpointer.files();
  }

  whyNoProof(written: string): string | undefined {
    const { project, config, env } = this.deps;
    const { scripts } = config.settings;
    const command = withoutFilters(written, scripts.test);
    return whyNoProof(
      command,
      shellEffects(command, project.root, { disk: realDisk, env }),
      [scripts.lint, scripts.typecheck, scripts.build].filter((each) => each !== scripts.test),
    );
  }

  /** The command whose exit code shows a criterion, if it has one that can. */
  commandOf({ command }: Criterion): string | undefined {
    if (!command || this.whyNoProof(command)) return undefined;
    return withoutFilters(command, this.deps.config.settings.scripts.test);
  }

  commandsOf(criteria: readonly Criterion[]): string[] {
    return [...new Set(criteria.flatMap((criterion) => this.commandOf(criterion) ?? []))];
  }

  hasPassed(command: string, code: string): boolean {
    return readLedger(this.deps.project).passes[command] === code;
  }

  /** How wogi may run a command on this code. Without consent or the agent's own run, that would go round claude's prompts. */
  runnable(command: string, code: string): Runnable | undefined {
    const { project, env, launch } = this.deps;
    if (consentedCommands(project, launch).includes(command))
      return { command, cwd: project.root, env, isAgents: false };
    return this.agentRuns.on(code, command)?.runnable;
  }

  ranInSandbox(command: string, code: string): boolean {
    const run = this.agentRuns.on(code, command);
    return run !== undefined && run.runnable === undefined;
  }

  failedForAgent(command: string, code: string): boolean {
    return this.agentRuns.on(code, command)?.passed === false;
  }

  /** How long wogi's last run of it took. */
  durationOf(command: string): number | undefined {
    return this.durations.get(command);
  }

  /** Runs a check or a criterion's command in the project, and records how it ended. */
  async run(command: string, runnable: Runnable, task: TaskState | undefined, signal: AbortSignal): Promise<Run> {
    const { bus, config, tasks } = this.deps;
    const code = await this.codeHash();
    const files = [...this.files()];
    const { result, changes } = await checkpointCheck(this.deps, command, () =>
      execute(this.deps, runnable, config.settings.checkTimeoutSeconds, signal),
    );

    const { work, disturbed } = await this.writes.sort({
      command,
      // Left out, a file of the person's stays part of the code, and so voids this run.
      changes: bus.isUnattended ? changes : changes.filter((change) => !isNewSource(change, files)),
      task,
      isAgents: false,
      createsOutputs: true,
    });
    if (task && work.length > 0)
      await tasks.apply({ type: 'count-changes', id: task.id, checkpoint: '0', changes: work });
    signal.throwIfAborted();

    this.durations.set(command, result.ms);
    if (!result.passed || disturbed.length === 0) await this.record(command, result.passed, code);
    return result;
  }

  /** For commands that wogi may not run. */
  leaveToAgent(commands: readonly string[], code: string): CheckOutcome {
    const quoted = (some: readonly string[]): string =>
      list(
        some.map((command) => `\`${command}\``),
        20,
      );
    const failed = commands.filter((command) => this.failedForAgent(command, code));
    if (failed.length > 0) return { state: 'failed', detail: `${quoted(failed)} failed when you last ran it.` };

    const how = commands.some((command) => this.ranInSandbox(command, code))
      ? 'with nothing piped after it, since that hides its exit code'
      : 'after your last edit';
    const typed = commands.map((command) => fromRoot(this.deps.project, command));
    return {
      state: 'missing',
      detail: `Run exactly ${quoted(typed)} with Bash, each by itself, in the foreground, from the project's root, ${how}.`,
    };
  }

  /** Returns those of a call's changes that are the task's work. */
  async workIn(call: ToolCall, changes: readonly WorkChange[], task: TaskState | undefined): Promise<WorkChange[]> {
    const { project, config } = this.deps;
    const command = matchCall(call, this.wantedIn(call, task), project)?.command;
    if (!command) return takeFromChecks(project, changes);

    const { test, lint, typecheck } = config.settings.scripts;
    const createsOutputs = [test, lint, typecheck].includes(command);
    const { work, disturbed } = await this.writes.sort({ command, changes, task, isAgents: true, createsOutputs });
    if (disturbed.length > 0) this.disturbed.set(command, disturbed);
    return work;
  }

  isAlwaysRewritten(name: string): boolean {
    return this.writes.isAlwaysRewritten(name);
  }

  /** For a call that has run to its end. Comes after `workIn`. */
  async noteCall(
    { call, effects }: Pick<Facts, 'call' | 'effects'>,
    task: TaskState | undefined,
    hasSucceeded: boolean,
  ): Promise<void> {
    const wanted = this.wantedIn(call, task);
    const match = matchCall(call, wanted, this.deps.project);
    if (!match) {
      // The code's hash leaves out ignored files and those outside the project, and a command may run one of those.
      if (ofKind(effects, 'write').length > 0) this.agentRuns.forget();
      for (const each of matchEnding(call, wanted, this.deps.project))
        this.agentRuns.add(call, each, await this.codeHash(), hasSucceeded);
      return;
    }
    const { command } = match;

    const disturbed = this.disturbed.get(command);
    this.disturbed.delete(command);
    if (disturbed && hasSucceeded)
      return this.deps.inbox.tell(
        `wogi: ${list(disturbed)} changed while \`${command}\` ran, so that run proves nothing. Run it again.`,
      );

    const { code, passed } = this.agentRuns.add(call, match, await this.codeHash(), hasSucceeded);
    if (passed !== undefined) await this.record(command, passed, code);
  }

  private wantedIn(call: ToolCall, task: TaskState | undefined): Wanted {
    const { config } = this.deps;
    const checks = Object.values(config.settings.scripts).flatMap((command) => command || []);
    // This runs after every call, and judging a command takes longer than looking for it.
    const typed = call.tool === 'Bash' ? String(call.input.command) : undefined;
    const mayBeRun = ({ command }: Criterion): boolean =>
      typed !== undefined &&
      command !== undefined &&
      typed.includes(withoutFilters(command, config.settings.scripts.test));
    return { checks, criteria: this.commandsOf((task?.spec.criteria ?? []).filter(mayBeRun)) };
  }

  private async record(command: string, passed: boolean, code: string): Promise<void> {
    await this.deps.tasks.apply({ type: 'check-result', command, passed, code });
    this.deps.bus.emit({ type: 'proof', command, passed, code });
  }
}
