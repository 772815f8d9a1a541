import { existsSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RestartCause } from '../../../state/session/events.js';
import { count, duration } from '../../../state/text/phrases.js';
import type { Session } from '../../platform/session.js';
import type { Continuation } from '../../tasks/plans/inheritance.js';
import type { Launch } from '../launch/launch.js';
import type { ClaudeCommand, PromptChannel } from '../process.js';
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

/** Gives claude a fresh context: at a safe moment when that is asked for, and after a pause when it has crashed. */
export class Restarter {
  readonly messenger: PromptSender;
  /** The model of the claude that runs, if wogi chose it. */
  model: string | undefined;
  /** Why no more restarts are made, once one has been refused. */
  refusal: string | undefined;
  seat: PromptChannel | undefined;
  private pending: (Restart & { since: number }) | undefined;
  private underWay: (Restart & { by: 'clear' | 'process' }) | undefined;
  private todoList: string | undefined;
  private inARow = 0;
  private crashes = 0;
  private startedAt = performance.now();
  private hasEverStarted = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly session: Session,
    private readonly launch: Launch,
  ) {
    this.messenger = new PromptSender(session);
    session.subscribe((event) => {
      if (event.type === 'task-completed') [this.inARow, this.crashes] = [0, 0];
      if (event.type === 'prompt' && event.typed && this.pending?.cause === 'task' && !session.isUnattended) {
        // The person has more to do in this context.
        this.pending = undefined;
        session.holds.delete('restart');
      }
      if (event.type === 'conversation') this.hasEverStarted = true;
      if (event.type === 'conversation' && this.underWay?.by === 'clear') this.arrive();
    });
  }

  get isBusy(): boolean {
    return this.pending !== undefined || this.underWay !== undefined || this.messenger.isBusy;
  }

  /** Why wogi makes no restart of its own accord. */
  whyNot(): string | undefined {
    const most = this.launch.maxRestarts ?? this.session.settings.autonomy.reset.maxRestartsPerSession ?? MAX_RESTARTS;
    if (!this.launch.restarts) return '--no-wogi-restart turns restarts off';
    return this.inARow >= most
      ? `${count(this.inARow, 'restart')} in a row finished no task, which is the limit (WOGI_MAX_RESTARTS)`
      : undefined;
  }

  request(restart: Restart): void {
    if (this.underWay) return;
    this.pending = { model: this.model, ...restart, since: performance.now() };
    // Claude would go from call to call, and no safe moment would come.
    this.session.holds.set('restart', { reason: 'wogi is restarting claude.' });
    this.poll();
  }

  post(prompt: string): void {
    this.messenger.post(prompt);
    this.poll();
  }

  /** Takes back a prompt that has not gone out yet. */
  cancelPrompt(): void {
    for (const restart of [this.pending, this.underWay]) if (restart) restart.prompt = undefined;
    if (this.underWay?.by !== 'clear') this.messenger.cancel();
  }

  close(): void {
    this.closing.abort();
    clearTimeout(this.timer);
  }

  /** Claude has ended. Returns what starts the next one, if one is to follow. */
  async after(exitCode: number, settle: (hasCrashed: boolean) => Promise<void>): Promise<ClaudeCommand | undefined> {
    const { session, launch } = this;
    const isPlanned = this.underWay?.by === 'process';
    const cause = isPlanned ? undefined : this.causeOf(exitCode);
    if (this.closing.signal.aborted || (!isPlanned && !cause)) return undefined;
    this.refusal = cause && this.whyNot();
    if (this.refusal) return undefined;
    const restart: Restart = { cause: cause ?? 'key', model: this.model, ...(this.underWay ?? this.pending) };
    const { conversation, todos } = session.state;
    const permissionMode = this.seat?.permissionMode() ?? session.permissionMode;
    this.pending = undefined;
    this.underWay = { ...restart, by: 'process' };
    this.messenger.cancel();
    this.model = restart.model;
    this.todoList =
      restart.cause === 'task' ? undefined : (this.todoList ?? (todos.length > 0 ? conversation : undefined));
    await settle(cause === 'crash' || restart.isForced === true);
    const delay = cause === 'crash' ? this.backOff() : 0;
    const detail = cause === 'crash' ? `exit code ${exitCode}; starting again in ${duration(delay)}` : undefined;
    this.announce(cause ?? restart.cause, true, detail);
    await sleep(delay, undefined, { signal: this.closing.signal }).catch(() => {});
    if (this.closing.signal.aborted) return undefined;
    const { model, todoList } = this;
    return restartCommand(launch, {
      permissionMode,
      model,
      todoList,
      resume: restart.resume,
      worktree: session.claudeTree,
    });
  }

  /** The next claude has been started. */
  started(): void {
    this.startedAt = performance.now();
    this.arrive();
  }

  get carriedTodos(): string | undefined {
    return this.todoList;
  }

  private causeOf(exitCode: number): RestartCause | undefined {
    const { restartFlag, face } = this.launch;
    if (restartFlag && existsSync(restartFlag)) {
      rmSync(restartFlag);
      return 'framework';
    }
    // A wrong flag or a declined dialog would only end the same way again.
    if ((!this.hasEverStarted || this.session.state.dialog) && exitCode < 128) return undefined;
    return face === 'headless' || !DELIBERATE.includes(exitCode) ? 'crash' : undefined;
  }

  private backOff(): number {
    if (performance.now() - this.startedAt > 5 * BACK_OFF_MS.most) this.crashes = 0;
    return Math.min(BACK_OFF_MS.most, BACK_OFF_MS.first * 2 ** this.crashes++);
  }

  private announce(cause: RestartCause, isNewProcess: boolean, detail?: string): void {
    if (cause !== 'key') this.inARow += 1;
    this.session.emit({ type: 'restart', cause, isNewProcess, detail, model: this.model });
  }

  private arrive(): void {
    const prompt = this.underWay?.prompt;
    this.underWay = undefined;
    this.session.holds.delete('restart');
    if (prompt) this.post(prompt);
  }

  private readonly poll = (): void => {
    const { pending, seat, session } = this;
    clearTimeout(this.timer);
    if (!seat || this.closing.signal.aborted) return;
    const obstacle = pending && this.obstacleTo(pending, seat);
    const isDraftInTheWay = this.isBusy && (obstacle ?? seat.obstacle()) === 'your draft';
    const waitsFor = pending && pending.cause !== 'task' ? obstacle : isDraftInTheWay && 'your draft';
    session.condition(
      'restart',
      waitsFor ? `${pending ? 'The restart' : 'The run'} waits for ${waitsFor}.` : undefined,
    );
    if (pending && !obstacle) this.begin(pending, seat);
    if (this.underWay?.by !== 'process') this.messenger.deliver(seat);
    if (this.underWay?.by === 'clear' && this.messenger.undelivered) {
      this.underWay.by = 'process';
      seat.terminate();
    }
    if (this.isBusy) this.timer = setTimeout(this.poll, obstacle ? 50 : 10);
  };

  private obstacleTo({ since, isForced, cause }: Restart & { since: number }, seat: PromptChannel): string | undefined {
    const { state, settings } = this.session;
    if (isForced) return seat.obstacle() === 'your draft' ? 'your draft' : undefined;
    if (state.status === 'waiting' || state.dialog) return 'your answer to claude';
    if (state.calls.some(({ agent }) => !agent)) return 'the running call';
    if (cause === 'task' && !seat.isAtPrompt()) return 'the end of the turn';
    // A run has waited for background work already, before it moved on.
    const isInTime =
      !(cause === 'task' && state.run) && performance.now() - since < settings.autonomy.backgroundSeconds * 1000;
    if (state.calls.length > 0 && isInTime) return 'the running call';
    return state.background + state.subagents.length > 0 && isInTime ? 'background work' : seat.obstacle();
  }

  /** `/clear` is quicker, and keeps MCP servers running. It cannot change a flag, keep the todos, or end background work. */
  private begin(restart: Restart, seat: PromptChannel): void {
    const { background, subagents } = this.session.state;
    const mayClear =
      restart.cause === 'task' &&
      !restart.resume &&
      restart.model === this.model &&
      !this.todoList &&
      background + subagents.length === 0;
    this.pending = undefined;
    this.underWay = { ...restart, by: mayClear ? 'clear' : 'process' };
    if (!mayClear) return seat.terminate();
    this.announce('task', false);
    this.messenger.post('/clear');
  }
}
