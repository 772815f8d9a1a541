import type { Settings } from '../../gates/facts/settings.js';
import { UserError } from '../../state/errors.js';
import type { StampedEvent } from '../../state/session/events.js';
import { clip, duration } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import { startGuardian } from '../claude/guardian.js';
import type { Argument } from '../claude/launch/arguments.js';
import { commandOf, type Launch } from '../claude/launch/launch.js';
import type { ClaudeCommand } from '../claude/process.js';
import { StreamChild, type StreamMessage } from '../claude/stream.js';
import { killStrays } from '../platform/processes.js';
import type { WorkerLauncher } from './local-worker.js';
import { Supervisor } from './supervisor.js';

const START_PATIENCE_MS = 60_000;
const NO_HOOKS = `claude's hooks are not reaching wogi. Claude ignores a --settings that has a wrong key; "wogi doctor" looks for other causes.`;

/** Workers with no terminal. `args` are what the lead's own arguments lack for that. */
export const streamBerth = (args: Argument[]): WorkerLauncher => ({
  face: 'headless',
  args,
  open(launch, settings) {
    const headless = new Headless(launch, settings);
    return { supervisor: headless.supervisor, run: () => headless.run(undefined), stop: () => headless.stop(143) };
  },
});

/** The supervisor with no terminal: one autonomous run, on claudes in print mode. */
export class Headless {
  readonly supervisor: Supervisor;
  private child: StreamChild | undefined;
  private heardAt = performance.now();
  private signalled: number | undefined;
  private isPrompted = false;
  private apiError = '';

  constructor(
    private readonly launch: Launch,
    settings: Settings,
    onEvent?: (event: StampedEvent) => void,
  ) {
    this.supervisor = new Supervisor(launch, settings, undefined, onEvent);
    this.supervisor.session.subscribe((event) => this.hear(event));
    this.supervisor.employ(streamBerth([]));
  }

  /** Returns the run's exit code. */
  async run(prompt: string | undefined): Promise<number> {
    const { supervisor, launch } = this;
    const { session, autopilot } = supervisor;
    await supervisor.start();
    const timer = setInterval(() => this.checkForHang(), 500);
    let exitCode = 2;
    try {
      for (let command: ClaudeCommand | undefined = commandOf(launch); command && !this.signalled; ) {
        const child = new StreamChild(command, (message) => this.read(message));
        const standDown = child.pid === undefined ? undefined : startGuardian(child.pid, launch.runDir);
        const isFirst = this.child === undefined;
        this.child = child;
        this.heardAt = performance.now();
        supervisor.claudeStarted(child.pid, child);
        if (isFirst) autopilot.resume('headless', prompt);
        const code = await child.exited;
        standDown?.();
        command = await supervisor.claudeEnded(code);
        if (!command && !this.signalled)
          autopilot.run?.fail(
            `claude ended with exit code ${code}: ${oneLine(child.complaint) || 'it gave no reason'}`,
            /^error: /m.test(child.complaint) ? 2 : 1,
          );
      }
      exitCode = this.signalled ?? session.state.lastRun?.summary.exitCode ?? 1;
      return exitCode;
    } catch (error) {
      exitCode = error instanceof UserError ? error.exitCode : 1;
      throw error;
    } finally {
      clearInterval(timer);
      this.child?.terminate();
      killStrays(session.id);
      await supervisor.stop(exitCode);
    }
  }

  /** For a signal. */
  stop(exitCode: number): void {
    this.signalled ??= exitCode;
    this.supervisor.interrupt();
    this.child?.terminate();
  }

  private hear(event: StampedEvent): void {
    const { supervisor } = this;
    if (event.type !== 'run-view') this.heardAt = performance.now();
    if (event.type === 'prompt') this.isPrompted = true;
    if (event.type === 'conversation' && event.source !== 'compact') {
      this.isPrompted = event.source === 'clear';
      supervisor.claudeReports({ status: 'idle' });
    }
    if (event.type === 'run-ended') {
      supervisor.restarter.close();
      this.child?.terminate();
    }
  }

  private read(message: StreamMessage): void {
    const { session, autopilot } = this.supervisor;
    const { type, subtype, error_status: status } = message;
    this.heardAt = performance.now();
    const text = message.message?.content.flatMap((part) => part.text ?? []).join('\n');
    if (type === 'assistant' && text && !message.parent_tool_use_id)
      session.emit({ type: 'reply', text: clip(text, 2000) });
    if (subtype === 'permission_denied' && message.tool_name) autopilot.run?.deny(message.tool_name);
    if (subtype === 'api_retry' && status === 401) autopilot.run?.fail('The sign-in failed: the API answers 401.');
    else if (subtype === 'api_retry')
      autopilot.run?.waitOut(
        status === 429 ? 'a usage or rate limit' : 'an API error',
        Date.now() + (message.retry_delay_ms ?? 0),
      );
    // SessionStart comes by a command. If the prompt's own hook has not come, no http hook will, and calls would run unjudged.
    if (type === 'assistant' && !this.isPrompted) session.emit({ type: 'gates-off', cause: NO_HOOKS });
    if (type === 'assistant') this.apiError = message.error ?? '';
    if (type !== 'result') return;
    session.meter.report(message.total_cost_usd ?? 0);
    if (subtype === 'error_max_turns' || subtype === 'error_max_budget_usd')
      autopilot.run?.end({ endReason: 'budget', detail: `claude's own limit is reached (${subtype}).`, exitCode: 4 });
    else if (message.is_error) autopilot.run?.failed(this.apiError, message.result ?? subtype ?? '');
    if (session.state.status !== 'working') return autopilot.nudge();
    // No hook has said how this turn ended.
    session.emit({ type: 'turn-ended', cause: message.is_error ? 'error' : 'halt' });
  }

  private checkForHang(): void {
    const { session, restarter, autopilot } = this.supervisor;
    const { state, settings } = session;
    const patience = settings.autonomy.hangSeconds * 1000;
    const silence = performance.now() - this.heardAt;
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
    const isDue = state.status === 'working' || this.child?.isAtPrompt() === false;
    if (state.run?.until || !isDue) this.heardAt = state.status === 'starting' ? this.heardAt : performance.now();
    else if (silence > allowed) {
      this.heardAt = performance.now();
      const refusal = restarter.whyNot();
      if (refusal) autopilot.run?.fail(`claude hangs, and ${refusal}.`);
      else restarter.request({ cause: 'hang', isForced: true });
    }
  }
}
