import { messageOf } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { RunCommand } from '../../platform/run-command.js';
import type { Run, Runnable } from '../commands/run.js';
import { execute } from '../commands/run.js';
import type { Overrides } from './scratch-copy.js';
import { ScratchCopy } from './scratch-copy.js';

const ATTENDED_MS = 30_000;

/** An extra run was not made. The message says why, and goes on from "wogi cannot tell: ". */
export class NotRun extends Error {}

const OUT_OF_TIME =
  'the extra runs were left out, since they would have kept the person waiting for over half a minute';

export interface ExtraRunDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  clock: Clock;
  runCommand: RunCommand;
}

/** The runs that one verification makes besides the checks themselves. They share a scratch copy, and a time limit. */
export class ExtraRuns {
  private copy: ScratchCopy | undefined;
  private created: Promise<void> | undefined;
  private spent = 0;
  private readonly signal: AbortSignal;
  private readonly mayTakeLong: boolean;

  /** `sources` are the source files that the task has changed. */
  constructor(
    private readonly deps: ExtraRunDeps,
    private readonly sources: readonly string[],
    { signal, mayTakeLong = false }: { signal: AbortSignal; mayTakeLong?: boolean },
  ) {
    this.signal = signal;
    this.mayTakeLong = mayTakeLong;
  }

  get spentMs(): number {
    return this.spent;
  }

  /** Refuses at once what is known to take longer than the time that is left. */
  requireTime(ms: number): void {
    if (this.isLimited && this.spent + ms > ATTENDED_MS) throw new NotRun(OUT_OF_TIME);
  }

  /** Counts `work` against the limit, and ends it there. */
  async timed<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { clock } = this.deps;
    this.requireTime(1);
    const limit = new AbortController();
    const cancel = this.isLimited ? clock.after(ATTENDED_MS - this.spent, () => limit.abort()) : undefined;
    const since = clock.elapsed();

    try {
      const result = await work(AbortSignal.any([this.signal, limit.signal]));
      this.signal.throwIfAborted();
      limit.signal.throwIfAborted();
      return result;
    } catch (error) {
      throw limit.signal.aborted && !this.signal.aborted ? new NotRun(OUT_OF_TIME) : error;
    } finally {
      cancel?.();
      this.spent += clock.elapsed() - since;
    }
  }

  /** Runs a command in the copy, with these files in place of the task's. */
  inCopy(runnable: Runnable, overrides: () => Overrides, seconds?: number): Promise<Run> {
    return this.timed(async (signal) => {
      const copy = await this.prepare(overrides, signal);
      const moved: Runnable = {
        ...runnable,
        command: copy.translate(runnable.command),
        cwd: copy.translate(runnable.cwd),
        env: copy.environment(runnable.env),
      };
      const limit = Math.min(seconds ?? Number.POSITIVE_INFINITY, this.deps.config.settings.checkTimeoutSeconds);
      return execute(this.deps, moved, limit, signal);
    });
  }

  copyHas(name: string): boolean {
    return this.copy?.has(name) ?? false;
  }

  async close(): Promise<void> {
    await this.deps.bus.tolerateAsync('proof', async () => this.copy?.remove());
  }

  private get isLimited(): boolean {
    return !this.mayTakeLong && !this.deps.bus.isUnattended;
  }

  private async prepare(overrides: () => Overrides, signal: AbortSignal): Promise<ScratchCopy> {
    try {
      this.copy ??= new ScratchCopy(this.deps.project, this.sources);
      this.created ??= this.copy.create(signal);
      await this.created;
      this.copy.set(overrides());
      return this.copy;
    } catch (error) {
      signal.throwIfAborted();
      throw new NotRun(`no scratch copy could be made: ${messageOf(error)}`);
    }
  }
}
