import { existsSync, rmSync } from 'node:fs';
import type { RestartCause } from '../../../state/session/events.js';
import { count, duration } from '../../../state/text/phrases.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { ClaudeInfo } from '../launch/claude-info.js';
import type { Launch } from '../launch/launch.js';
import type { ClaudeCommand, PromptChannel, Transport } from '../launch/transport.js';
import type { Continuation } from './command.js';
import { restartCommand } from './command.js';
import { PromptSender } from './prompt-sender.js';

export interface Restart {
  cause: RestartCause;
  /** Undefined keeps the model that claude was started with. */
  model?: string;
  /** The conversation that it goes on with, instead of a fresh one. */
  resume?: Continuation;
  /** What the new claude is told first. */
  prompt?: string;
  /** A call that is running is not waited for: its time is up. */
  isForced?: boolean;
}

const MAX_RESTARTS = 50;
const BACK_OFF_MS = { first: 500, most: 60_000 };
/** Ways in which a person, or their system, ends claude on purpose: SIGHUP, SIGINT and SIGTERM. */
const DELIBERATE = [0, 129, 130, 143];

export interface RestarterDeps {
  launch: Launch;
  bus: EventBus;
  config: Config;
  claude: ClaudeInfo;
  clock: Clock;
}

/** Gives claude a fresh context: at a safe moment when that is asked for, and after a pause when it has crashed. */
export class Restarter {
  private readonly sender: PromptSender;
  private transport: Transport | undefined;
  private chosenModel: string | undefined;
  private refused: string | undefined;
  private pending: (Restart & { since: number }) | undefined;
  private underWay: (Restart & { by: 'clear' | 'process' }) | undefined;
  private todoList: string | undefined;
  private restartsInARow = 0;
  private crashes = 0;
  private startedAt = 0;
  private hasEverStarted = false;
  private cancelPoll: (() => void) | undefined;
  private readonly closing = new AbortController();

  constructor(private readonly deps: RestarterDeps) {
    const { bus, clock } = deps;
    this.sender = new PromptSender(bus, clock);
    bus.subscribe((event) => {
      if (event.type === 'task-completed') [this.restartsInARow, this.crashes] = [0, 0];
      if (event.type === 'prompt' && event.typed && this.pending?.cause === 'task' && !bus.isUnattended) {
        // The person has more to do in this context.
        this.pending = undefined;
      }
      if (event.type === 'conversation') this.hasEverStarted = true;
      if (event.type === 'conversation' && this.underWay?.by === 'clear') this.finishRestart();
    });
  }

  /** The model of the claude that runs, if wogi chose it. */
  get model(): string | undefined {
    return this.chosenModel;
  }

  /** Why no more restarts are made, once one has been refused. */
  get refusal(): string | undefined {
    return this.refused;
  }

  /** While this holds, claude's calls are refused. Otherwise one would follow another, and the restart would never find a gap. */
  get isRestarting(): boolean {
    return this.pending !== undefined || this.underWay !== undefined;
  }

  get isBusy(): boolean {
    return this.isRestarting || this.sender.isBusy;
  }

  get isAtPrompt(): boolean {
    return this.transport?.prompts.isAtPrompt() === true;
  }

  get promptChannel(): PromptChannel | undefined {
    return this.transport?.prompts;
  }

  get ignoresPrompts(): boolean {
    return this.sender.hasFailed;
  }

  get permissionMode(): string | undefined {
    return this.transport?.prompts.permissionMode() ?? this.deps.claude.permissionMode;
  }

  /** Why wogi makes no restart of its own accord. */
  whyNoRestart(): string | undefined {
    const most =
      this.deps.launch.maxRestarts ?? this.deps.config.settings.autonomy.reset.maxRestartsPerSession ?? MAX_RESTARTS;
    if (!this.deps.launch.restarts) return '--no-wogi-restart turns restarts off';
    return this.restartsInARow >= most
      ? `${count(this.restartsInARow, 'restart')} in a row finished no task, which is the limit (WOGI_MAX_RESTARTS)`
      : undefined;
  }

  request(restart: Restart): void {
    if (this.underWay) return;
    this.pending = { model: this.model, ...restart, since: this.deps.clock.elapsed() };

    this.poll();
  }

  sendPrompt(prompt: string): void {
    this.sender.queue(prompt);
    this.poll();
  }

  /** Takes back a prompt that has not gone out yet. */
  cancelPrompt(): void {
    for (const restart of [this.pending, this.underWay]) if (restart) restart.prompt = undefined;
    if (this.underWay?.by !== 'clear') this.sender.cancel();
  }

  close(): void {
    this.closing.abort();
    this.cancelPoll?.();
  }

  /** Claude has ended. Returns what starts the next one, if one is to follow. */
  async nextCommand(
    exitCode: number,
    cleanUp: (hasCrashed: boolean) => Promise<void>,
  ): Promise<ClaudeCommand | undefined> {
    const { bus, launch, claude, clock } = this.deps;
    const isPlanned = this.underWay?.by === 'process';
    const cause = isPlanned ? undefined : this.causeOf(exitCode);
    if (this.closing.signal.aborted || (!isPlanned && !cause)) return undefined;
    this.refused = cause && this.whyNoRestart();
    if (this.refusal) return undefined;
    const restart: Restart = { cause: cause ?? 'key', model: this.model, ...(this.underWay ?? this.pending) };
    const { conversation, todos } = bus.state;
    const { permissionMode } = this;
    this.pending = undefined;
    this.underWay = { ...restart, by: 'process' };
    this.sender.cancel();
    this.chosenModel = restart.model;
    this.todoList =
      restart.cause === 'task' ? undefined : (this.todoList ?? (todos.length > 0 ? conversation : undefined));
    await cleanUp(cause === 'crash' || restart.isForced === true);
    const delay = cause === 'crash' ? this.backOff() : 0;
    const detail = cause === 'crash' ? `exit code ${exitCode}; starting again in ${duration(delay)}` : undefined;
    this.announce(cause ?? restart.cause, true, detail);
    await clock.sleep(delay, this.closing.signal);
    if (this.closing.signal.aborted) return undefined;
    const { model, todoList } = this;
    return restartCommand(launch, {
      permissionMode,
      model,
      todoList,
      resume: restart.resume,
      worktree: claude.workTree,
    });
  }

  /** A claude has been started. */
  started(transport: Transport): void {
    this.transport = transport;
    this.startedAt = this.deps.clock.elapsed();
    this.finishRestart();
  }

  get carriedTodos(): string | undefined {
    return this.todoList;
  }

  private causeOf(exitCode: number): RestartCause | undefined {
    const { restartFlag, kind } = this.deps.launch;
    if (restartFlag && existsSync(restartFlag)) {
      rmSync(restartFlag);
      return 'framework';
    }
    // A wrong flag or a declined dialog would only end the same way again.
    if ((!this.hasEverStarted || this.deps.bus.state.dialog) && exitCode < 128) return undefined;
    return kind === 'headless' || !DELIBERATE.includes(exitCode) ? 'crash' : undefined;
  }

  private backOff(): number {
    if (this.deps.clock.elapsed() - this.startedAt > 5 * BACK_OFF_MS.most) this.crashes = 0;
    return Math.min(BACK_OFF_MS.most, BACK_OFF_MS.first * 2 ** this.crashes++);
  }

  private announce(cause: RestartCause, isNewProcess: boolean, detail?: string): void {
    if (cause !== 'key') this.restartsInARow += 1;
    this.deps.bus.emit({ type: 'restart', cause, isNewProcess, detail, model: this.model });
  }

  private finishRestart(): void {
    const prompt = this.underWay?.prompt;
    this.underWay = undefined;

    if (prompt) this.sendPrompt(prompt);
  }

  private readonly poll = (): void => {
    const { pending, transport } = this;
    const { bus, clock } = this.deps;
    this.cancelPoll?.();
    if (!transport || this.closing.signal.aborted) return;
    const obstacle = pending && this.obstacleTo(pending, transport.prompts);
    const isDraftInTheWay = this.isBusy && (obstacle ?? transport.prompts.obstacle()) === 'your draft';
    const waitsFor = pending && pending.cause !== 'task' ? obstacle : isDraftInTheWay && 'your draft';
    bus.condition('restart', waitsFor ? `${pending ? 'The restart' : 'The run'} waits for ${waitsFor}.` : undefined);
    if (pending && !obstacle) this.begin(pending, transport);
    if (this.underWay?.by !== 'process') this.sender.deliver(transport.prompts);
    if (this.underWay?.by === 'clear' && this.sender.hasFailed) {
      this.underWay.by = 'process';
      transport.terminate();
    }
    if (this.isBusy) this.cancelPoll = clock.after(obstacle ? 50 : 10, this.poll);
  };

  private obstacleTo(
    { since, isForced, cause }: Restart & { since: number },
    prompts: PromptChannel,
  ): string | undefined {
    const { state } = this.deps.bus;
    const { settings } = this.deps.config;
    if (isForced) return prompts.obstacle() === 'your draft' ? 'your draft' : undefined;
    if (state.status === 'waiting' || state.dialog) return 'your answer to claude';
    if (state.calls.some(({ agent }) => !agent)) return 'the running call';
    if (cause === 'task' && !prompts.isAtPrompt()) return 'the end of the turn';
    // A run has waited for background work already, before it moved on.
    const isInTime =
      !(cause === 'task' && state.run) &&
      this.deps.clock.elapsed() - since < settings.autonomy.backgroundSeconds * 1000;
    if (state.calls.length > 0 && isInTime) return 'the running call';
    return state.background + state.subagents.length > 0 && isInTime ? 'background work' : prompts.obstacle();
  }

  /** `/clear` is quicker, and keeps MCP servers running. It cannot change a flag, keep the todos, or end background work. */
  private begin(restart: Restart, transport: Transport): void {
    const { background, subagents } = this.deps.bus.state;
    const mayClear =
      restart.cause === 'task' &&
      !restart.resume &&
      restart.model === this.model &&
      !this.todoList &&
      background + subagents.length === 0;
    this.pending = undefined;
    this.underWay = { ...restart, by: mayClear ? 'clear' : 'process' };
    if (!mayClear) return transport.terminate();
    this.announce('task', false);
    this.sender.queue('/clear');
  }
}
