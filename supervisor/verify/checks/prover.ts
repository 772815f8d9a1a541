import { resolve } from 'node:path';
import { shellEffects } from '../../../gates/calls/shell-effects.js';
import type { ToolCall } from '../../../gates/calls/tools.js';
import { fromRoot, whyNoProof } from '../../../gates/work/criterion-command.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Environment, Project } from '../../../state/project/project.js';
import type { CheckState } from '../../../state/session/position.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Config } from '../../platform/live-config.js';
import type { RunCommand } from '../../platform/run-command.js';
import type { Tasks, WorkChange } from '../../protocol/task-changes.js';
import { takeFromChecks } from '../../safety/checkpoints/check-outputs.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { CheckWriteSorter } from './check-writes.js';

export interface Outcome {
  state: CheckState;
  detail?: string;
  /** The project's command that failed. */
  command?: string;
  /** The commands that passed. */
  passed?: string[];
  /** Criteria that it leaves for a person's word. */
  unverified?: string[];
}

export interface ProverDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  inbox: Inbox;
  tasks: Tasks;
  checkpointer: Checkpointer;
  env: Environment;
  runCommand: RunCommand;
}

/** How a command that the agent ran has ended. */
export interface AgentsRun {
  command: string;
  passed: boolean;
}

/** Keeps proof: which command passed on which code. */
export class Prover {
  /** Commands that the agent ran, and that failed on the code with this hash. */
  private readonly failures = new Map<string, string>();

  /** Commands during whose last run by the agent a task's file changed. */
  private readonly disturbed = new Set<string>();
  private readonly writes: CheckWriteSorter;

  constructor(private readonly deps: ProverDeps) {
    this.writes = new CheckWriteSorter(deps);
  }

  codeHash(): Promise<string> {
    return this.deps.checkpointer.codeHash();
  }

  files(): string[] {
    return this.deps.checkpointer.files();
  }

  whyNoProof(command: string): string | undefined {
    const { project, config, env } = this.deps;
    const { scripts } = config.settings;
    return whyNoProof(
      command,
      shellEffects(command, project.root, { disk: realDisk, env }),
      [scripts.lint, scripts.typecheck, scripts.build].filter((each) => each !== scripts.test),
    );
  }

  /** Runs the first of these scripts that is configured, unless it has passed on this very code. */
  async check(names: string[], signal: AbortSignal, task?: TaskState): Promise<Outcome> {
    const { project, inbox, tasks, env, checkpointer, runCommand } = this.deps;
    const { settings } = this.deps.config;
    const command = names.map((name) => settings.scripts[name]).find(Boolean);
    if (!command) return { state: 'skipped', detail: `scripts.${names[0]} is not set` };
    const [hash, { passes, consented, accepted }] = [await this.codeHash(), readLedger(project)];
    if (passes[command] === hash) return { state: 'passed', detail: command, passed: [command] };
    const excuse: Outcome | undefined = accepted.includes(command)
      ? {
          state: 'warning',
          detail: `"${command}" fails; a person accepted that it failed before, and wogi cannot tell whether more fails now`,
        }
      : undefined;
    if (!consented.includes(command)) return excuse ?? this.leaveToAgent([command], hash, command);

    const {
      result: { passed, output },
      changes,
    } = await checkpointer.changesDuring(() =>
      runCommand(command, project.root, env, settings.checkTimeoutSeconds, signal),
    );
    const { work, isDisturbed } = await this.writes.sort({
      command,
      changes,
      task,
      isAgents: false,
      createsOutputs: true,
    });
    if (task && work.length > 0)
      await tasks.apply({ type: 'count-changes', id: task.id, checkpoint: '0', changes: work });
    signal.throwIfAborted();
    if (!passed || !isDisturbed) await this.record(command, passed, hash);

    if (passed) return { state: 'passed', detail: command, passed: [command] };
    if (excuse) inbox.tell(`\`${command}\` still fails. If any of this is new, tell the person:\n${output}`);
    return excuse ?? { state: 'failed', command, detail: `\`${command}\` failed:\n${output}` };
  }

  /** A criterion's command is the agent's own, so wogi never runs it: that would go round claude's permission prompts. */
  async criteria(criteria: Criterion[]): Promise<Outcome> {
    const [hash, { passes }] = [await this.codeHash(), readLedger(this.deps.project)];
    const commands = criteria.flatMap(({ command }) => (command && !this.whyNoProof(command) ? command : []));
    const unproved = commands.filter((command) => passes[command] !== hash);
    if (unproved.length > 0) return this.leaveToAgent([...new Set(unproved)], hash, undefined);
    const waiting = this.unverifiable(criteria);
    return waiting.length > 0
      ? { state: 'warning', detail: `no command proves: ${list(waiting)}`, passed: commands }
      : { state: 'passed', passed: commands };
  }

  unverifiable(criteria: Criterion[]): string[] {
    return criteria.filter(({ command }) => !command || this.whyNoProof(command)).map(({ text }) => text);
  }

  /** The check or criterion that a call of the agent's runs, if it runs one. */
  commandRunBy({ tool, input, cwd }: ToolCall, criteria: readonly Criterion[]): string | undefined {
    if (tool !== 'Bash') return undefined;
    const { project } = this.deps;
    const { settings } = this.deps.config;
    const typed = String(input.command).trim();

    // Claude cannot stay above the folder that it was started in, so from there a command reaches the root by `cd`.
    const [, folder, rest = ''] = /^cd +('[^']*'|"[^"$`]*"|[^\s;&|$`]+) *&& *(.*)$/s.exec(typed) ?? [];
    const ran = [
      { command: typed, where: cwd },
      ...(folder ? [{ command: rest, where: resolve(cwd, folder.replace(/^['"]|['"]$/g, '')) }] : []),
    ];
    const isWanted = ({ command, where }: (typeof ran)[number]): boolean =>
      Object.values(settings.scripts).includes(command)
        ? realPath(where) === project.root
        : criteria.some((criterion) => criterion.command === command) && isWithin(realPath(where), project.root);
    return ran.find(isWanted)?.command;
  }

  /** Returns those of a call's changes that are the task's work. */
  async workIn(call: ToolCall, changes: readonly WorkChange[], task: TaskState | undefined): Promise<WorkChange[]> {
    const { project, config } = this.deps;
    const command = this.commandRunBy(call, task?.spec.criteria ?? []);
    if (!command) return takeFromChecks(project, changes);

    const { test, lint, typecheck } = config.settings.scripts;
    const createsOutputs = [test, lint, typecheck].includes(command);
    const { work, isDisturbed } = await this.writes.sort({ command, changes, task, isAgents: true, createsOutputs });
    if (isDisturbed) this.disturbed.add(command);
    return work;
  }

  isAlwaysRewritten(name: string): boolean {
    return this.writes.isAlwaysRewritten(name);
  }

  /** Comes after `workIn`, for the same call. */
  async noteAgentsRun({ command, passed }: AgentsRun): Promise<void> {
    const isDisturbed = this.disturbed.delete(command);
    if (!passed || !isDisturbed) return this.record(command, passed, await this.codeHash());

    this.failures.delete(command);
    this.deps.inbox.tell(`wogi: files changed while \`${command}\` ran, so that run proves nothing. Run it again.`);
  }

  private leaveToAgent(commands: string[], hash: string, script: string | undefined): Outcome {
    const failed = commands.filter((command) => this.failures.get(command) === hash);
    const quoted = (some: string[]): string =>
      list(
        some.map((command) => `\`${command}\``),
        20,
      );
    if (failed.length > 0)
      return { state: 'failed', command: script, detail: `${quoted(failed)} failed when you last ran it.` };
    return {
      state: 'missing',
      detail: `Run exactly ${quoted(commands.map((command) => fromRoot(this.deps.project, command)))} with Bash, each by itself, in the foreground, from the project's root. It has not passed on the code as it is now. `,
    };
  }

  private async record(command: string, passed: boolean, hash: string): Promise<void> {
    if (passed) this.failures.delete(command);
    else this.failures.set(command, hash);
    await this.deps.tasks.apply({ type: 'check-result', command, passed, code: hash });
    this.deps.bus.emit({ type: 'proof', command, passed, code: hash });
  }
}
