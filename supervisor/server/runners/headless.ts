import type { Settings } from '../../../gates/facts/settings.js';
import { UserError } from '../../../state/errors.js';
import type { StampedEvent } from '../../../state/session/events.js';
import { WORKFLOW_OFF, workflowOffText } from '../../../state/session/workflow-off.js';
import { clip, duration } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { NO_TOOLS } from '../../agent/tools/connection.js';
import type { Argument } from '../../claude/cli/arguments.js';
import type { Launch } from '../../claude/launch/launch.js';
import { commandOf } from '../../claude/launch/launch.js';
import { ESSENTIAL_TOOL } from '../../claude/settings/restrictions.js';
import type { StreamMessage } from '../../claude/stream.js';
import { StreamTransport } from '../../claude/stream.js';
import type { Clock } from '../../platform/clock.js';
import { killStrays } from '../../platform/processes.js';
import type { SessionOptions } from '../session/parts.js';
import { Supervisor } from '../session/supervisor.js';
import type { WorkerLauncher } from './local-worker.js';
import { localWorkers } from './local-worker.js';

const START_PATIENCE_MS = 60_000;
const HANG_CHECK_MS = 500;
const NO_HOOKS = `claude's hooks are not reaching wogi. Claude ignores a --settings that has a wrong key; "wogi doctor" looks for other causes.`;

/** Workers with no terminal. `args` are what the main claude's arguments lack for that. */
export const streamLauncher = (args: Argument[]): WorkerLauncher => ({
  kind: 'headless',
  args,
  async open(launch, settings, options) {
    const headless = await Headless.create(launch, settings, options);
    return { supervisor: headless.supervisor, run: () => headless.run(undefined), stop: () => headless.stop(143) };
  },
});

/** A session with no terminal: one autonomous run, on claudes in print mode. */
export class Headless {
  private readonly stream = new StreamTransport((message) => this.read(message));
  private readonly clock: Clock;
  private heardAt: number;
  private signalled: number | undefined;
  private isPrompted = false;
  private apiError = '';

  private constructor(readonly supervisor: Supervisor) {
    this.clock = supervisor.parts.clock;
    this.heardAt = this.clock.elapsed();
    supervisor.parts.bus.subscribe((event) => this.hear(event));
  }

  static async create(launch: Launch, settings: Settings, options: SessionOptions): Promise<Headless> {
    const workers: SessionOptions['workers'] = (permissionMode) =>
      localWorkers(launch, permissionMode, streamLauncher([]));
    return new Headless(await Supervisor.create(launch, settings, { ...options, workers }));
  }

  /** Returns the run's exit code. */
  async run(prompt: string | undefined): Promise<number> {
    const { supervisor } = this;
    const { bus } = supervisor.parts;
    await supervisor.start();

    const timer = setInterval(() => this.checkForHang(), HANG_CHECK_MS);
    let exitCode = 2;
    try {
      if (!this.signalled) await this.runToEnd(prompt);
      exitCode = this.signalled ?? bus.state.lastRun?.summary.exitCode ?? 1;
      return exitCode;
    } catch (error) {
      exitCode = error instanceof UserError ? error.exitCode : 1;
      throw error;
    } finally {
      clearInterval(timer);
      this.stream.terminate();
      await bus.tolerateAsync('processes', () => killStrays(bus.id));
      await supervisor.stop(exitCode);
    }
  }

  /** For a signal. */
  stop(exitCode: number): void {
    this.signalled ??= exitCode;
    this.supervisor.interrupt();
    this.stream.terminate();
  }

  private async runToEnd(prompt: string | undefined): Promise<void> {
    const { supervisor, stream } = this;
    const { launch, autopilot } = supervisor.parts;
    const code = await supervisor.run(stream, stream.start(commandOf(launch)), async (_claude, isFirst) => {
      this.heardAt = this.clock.elapsed();
      if (isFirst) await autopilot.resume('headless', prompt);
    });
    if (this.signalled) return;

    const { run } = autopilot;
    const isBadArgument = /^error: |disableSideloadFlags/m.test(stream.stderrTail);
    run?.fail(
      `claude ended with exit code ${code}: ${oneLine(stream.stderrTail) || 'it gave no reason'}`,
      isBadArgument ? 2 : 1,
    );
    await run?.closed();
  }

  private hear(event: StampedEvent): void {
    const { supervisor } = this;
    if (event.type !== 'run-view') this.heardAt = this.clock.elapsed();
    if (event.type === 'prompt') this.isPrompted = true;
    if (event.type === 'conversation' && event.source !== 'compact') {
      this.isPrompted = event.source === 'clear';
      supervisor.status.report({ status: 'idle' });
    }
    if (event.type === 'run-ended') {
      supervisor.parts.restarter.close();
      this.stream.terminate();
    }
  }

  private read(message: StreamMessage): void {
    const { launch, bus, autopilot } = this.supervisor.parts;
    const { type, subtype, error_status: status } = message;
    this.heardAt = this.clock.elapsed();

    if (subtype === 'permission_denied' && message.tool_name) autopilot.run?.noteDenial(message.tool_name);
    if (subtype === 'api_retry' && status === 401) autopilot.run?.onUnauthorized();
    else if (subtype === 'api_retry')
      autopilot.run?.waitOut(
        status === 429 ? 'a usage or rate limit' : 'an API error',
        this.clock.now() + (message.retry_delay_ms ?? 0),
      );
    if (subtype === 'init' && launch.hasWorkflow && !message.tools?.includes(ESSENTIAL_TOOL))
      bus.condition(WORKFLOW_OFF, workflowOffText(NO_TOOLS));
    if (type === 'result') this.readResult(message);
    if (type !== 'assistant') return;

    const text = message.message?.content.flatMap((part) => part.text ?? []).join('\n');
    if (text && !message.parent_tool_use_id) bus.emit({ type: 'reply', text: clip(text, 2000) });
    // SessionStart comes by a command. If the prompt's own hook has not come, no http hook will, and calls would run unjudged.
    if (!this.isPrompted) bus.emit({ type: 'gates-off', cause: NO_HOOKS });
    this.apiError = message.error ?? '';
  }

  private readResult({ subtype, is_error: isError, result, total_cost_usd: costUsd = 0 }: StreamMessage): void {
    const { bus, meter, autopilot } = this.supervisor.parts;
    meter.report(costUsd);
    if (subtype === 'error_max_turns' || subtype === 'error_max_budget_usd')
      autopilot.run?.end({ endReason: 'budget', detail: `claude's own limit is reached (${subtype}).`, exitCode: 4 });
    else if (isError) autopilot.onApiError(this.apiError, result ?? subtype ?? '');

    if (bus.state.status !== 'working') return autopilot.advanceSoon();
    // No hook has said how this turn ended.
    bus.emit({ type: 'turn-ended', cause: isError ? 'error' : 'halt' });
  }

  private checkForHang(): void {
    const {
      bus: { state },
      config: { settings },
      restarter,
      autopilot,
    } = this.supervisor.parts;
    const patience = settings.autonomy.hangSeconds * 1000;
    const silence = this.clock.elapsed() - this.heardAt;
    if (
      state.status === 'starting' &&
      !restarter.isBusy &&
      silence > Math.min(START_PATIENCE_MS, Math.max(patience, 15_000))
    )
      return autopilot.run?.fail(
        `No hook came in ${duration(silence)}. Either claude hangs at its start, or ${NO_HOOKS}`,
      );

    // A call has a time limit of its own, and says nothing while it runs.
    const allowed = patience + (state.calls.length > 0 ? settings.checkTimeoutSeconds * 1000 : 0);
    // A verification is many runs, each with that limit.
    const isVerifying = state.calls.length > 0 && state.position.checks?.some((check) => check.state === 'running');
    const isDue = !isVerifying && (state.status === 'working' || !this.stream.isAtPrompt());
    if (state.run?.until || !isDue) this.heardAt = state.status === 'starting' ? this.heardAt : this.clock.elapsed();
    else if (silence > allowed) {
      this.heardAt = this.clock.elapsed();
      const refusal = restarter.whyNoRestart();
      if (refusal) autopilot.run?.fail(`claude hangs, and ${refusal}.`);
      else restarter.request({ cause: 'hang', isForced: true });
    }
  }
}
