import { resolve } from 'node:path';
import { shellEffects } from '../../../gates/effects/shell-effects.js';
import { fromRoot, whyNoProof } from '../../../gates/work/criterion-command.js';
import { field } from '../../../state/files/fields.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Environment } from '../../../state/project/project.js';
import type { CheckState } from '../../../state/session/position.js';
import { readLedger, updateLedger } from '../../../state/tasks/ledger.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import { list } from '../../../state/text/phrases.js';
import type { PostTool } from '../../agent/hooks/payloads.js';
import { realDisk } from '../../platform/disk.js';
import { runShellCommand } from '../../platform/run-command.js';
import type { Session } from '../../platform/session.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';

export interface Outcome {
  state: CheckState;
  detail?: string;
  /** The project's command that failed. */
  command?: string;
  /** Criteria that it leaves for a person's word. */
  unverified?: string[];
}

/** Keeps proof: which command passed on which code. */
export class Prover {
  /** Commands that the agent ran, and that failed on the code with this hash. */
  private readonly failures = new Map<string, string>();

  constructor(
    private readonly session: Session,
    private readonly checkpointer: Checkpointer,
    private readonly env: Environment,
  ) {}

  codeHash(): Promise<string> {
    return this.checkpointer.codeHash();
  }

  files(): string[] {
    return this.checkpointer.files();
  }

  whyNoProof(command: string): string | undefined {
    const {
      project,
      settings: { scripts },
    } = this.session;
    return whyNoProof(
      command,
      shellEffects(command, project.root, { disk: realDisk, env: this.env }),
      [scripts.lint, scripts.typecheck, scripts.build].filter((each) => each !== scripts.test),
    );
  }

  /** Runs the first of these scripts that is configured, unless it has passed on this very code. */
  async check(names: string[], signal: AbortSignal): Promise<Outcome> {
    const { project, settings } = this.session;
    const command = names.map((name) => settings.scripts[name]).find(Boolean);
    if (!command) return { state: 'skipped', detail: `scripts.${names[0]} is not set` };
    const [hash, { passes, consented, accepted }] = [await this.codeHash(), readLedger(project)];
    if (passes[command] === hash) return { state: 'passed', detail: command };
    const excuse: Outcome | undefined = accepted.includes(command)
      ? {
          state: 'warning',
          detail: `"${command}" fails; a person accepted that it failed before, and wogi cannot tell whether more fails now`,
        }
      : undefined;
    if (!consented.includes(command)) return excuse ?? this.leaveToAgent([command], hash, command);
    const { passed, output } = await runShellCommand(
      command,
      project.root,
      this.env,
      settings.checkTimeoutSeconds,
      signal,
    );
    signal.throwIfAborted();
    this.record(command, passed, hash);
    if (passed) return { state: 'passed', detail: command };
    if (excuse) this.session.tell(`\`${command}\` still fails. If any of this is new, tell the person:\n${output}`);
    return excuse ?? { state: 'failed', command, detail: `\`${command}\` failed:\n${output}` };
  }

  /** A criterion's command is the agent's own, so wogi never runs it: that would go round claude's permission prompts. */
  async criteria(criteria: Criterion[]): Promise<Outcome> {
    const [hash, { passes }] = [await this.codeHash(), readLedger(this.session.project)];
    const unproved = criteria.flatMap(({ command }) =>
      command && !this.whyNoProof(command) && passes[command] !== hash ? command : [],
    );
    if (unproved.length > 0) return this.leaveToAgent([...new Set(unproved)], hash, undefined);
    const waiting = this.unverifiable(criteria);
    return waiting.length > 0
      ? { state: 'warning', detail: `no command proves: ${list(waiting)}` }
      : { state: 'passed' };
  }

  unverifiable(criteria: Criterion[]): string[] {
    return criteria.filter(({ command }) => !command || this.whyNoProof(command)).map(({ text }) => text);
  }

  /** Takes the outcome of a command that the agent ran from its hook. PostToolUse alone does not mean that it exited 0. */
  async observe(payload: PostTool, cwd: string, criteria: Criterion[]): Promise<void> {
    const { project, settings } = this.session;
    const typed = String(payload.tool_input.command).trim();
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
    const command = payload.tool_name === 'Bash' ? ran.find(isWanted)?.command : undefined;
    if (command === undefined) return;
    const marked = (name: string): boolean => Boolean(field(payload.tool_response, name));
    if (marked('backgroundTaskId') || marked('interrupted')) return;
    this.record(
      command,
      payload.hook_event_name === 'PostToolUse' && !marked('returnCodeInterpretation'),
      await this.codeHash(),
    );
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
      detail: `Run exactly ${quoted(commands.map((command) => fromRoot(this.session.project, command)))} with Bash, each by itself, in the foreground, from the project's root. It has not passed on the code as it is now. A file that a command writes counts as a change, unless git ignores it.`,
    };
  }

  private record(command: string, passed: boolean, hash: string): void {
    if (passed) this.failures.delete(command);
    else this.failures.set(command, hash);
    updateLedger(this.session.project, (draft) => {
      const others = Object.entries(draft.passes)
        .filter(([other]) => other !== command)
        .slice(-200);
      draft.passes = Object.fromEntries(passed ? [...others, [command, hash]] : others);
      if (passed) draft.accepted = draft.accepted.filter((other) => other !== command);
    });
    this.session.emit({ type: 'proof', command, passed, code: hash });
  }
}
