import { startRequest } from '../../../state/autonomy/stored.js';
import { messageOf } from '../../../state/errors.js';
import { pruneJournal } from '../../../state/session/journal.js';
import { morningBriefing } from '../../agent/context/morning-briefing.js';
import type { StatusReport } from '../../claude/terminal/screen-text.js';
import type { Parts } from './parts.js';

/** Housekeeping waits this long after claude's first prompt is up, so that it delays nothing. */
const WARM_UP_MS = 1000;

/** Follows what claude says of its own state, and does what is due once it is first at its prompt. */
export class ClaudeStatus {
  private reported: StatusReport['status'] | undefined;
  private isPastDialogs = false;
  private warmUp: NodeJS.Timeout | undefined;

  constructor(private readonly parts: Parts) {}

  get isWaiting(): boolean {
    return this.reported === 'waiting';
  }

  noteNewClaude(): void {
    this.reported = undefined;
    this.isPastDialogs = false;
  }

  report(report: StatusReport): void {
    const { bus, watchdog } = this.parts;
    // Claude also reports a start-up dialog, before which no hook is due.
    if (!this.isPastDialogs && report.status !== 'waiting') this.noteAtPrompt();
    if (report.status === 'working' && this.reported !== 'working' && this.reported !== 'waiting') watchdog.turnBegan();
    if (report.status !== this.reported || report.on) bus.emit({ type: 'claude-status', ...report });
    this.reported = report.status;
  }

  noteAtPrompt(): void {
    const { launch, project, bus, watchdog, checkpointer } = this.parts;
    const isInteractive = launch.kind === 'interactive';
    this.isPastDialogs = true;
    if (bus.state.status === 'starting') bus.emit({ type: 'claude-status', status: 'idle' });
    if (isInteractive) watchdog.started();

    this.warmUp ??= setTimeout(() => {
      if (isInteractive && !launch.worker)
        this.greet().catch((error) => bus.notice('warn', 'briefing', messageOf(error)));
      checkpointer.warmUp();
      bus.tolerate('pruning', () => pruneJournal(project));
    }, WARM_UP_MS).unref();
  }

  stop(): void {
    clearTimeout(this.warmUp);
  }

  /** Takes up a `wogi resume` that came while no wogi ran, or else shows the briefing. */
  private async greet(): Promise<void> {
    const { project, bus, isNested, autopilot, workflow } = this.parts;
    const request = isNested ? undefined : startRequest.read(project);
    if (request) startRequest.clear(project);
    if (request && request.until > Date.now()) return void (await autopilot.resume('command'));

    const parts = await morningBriefing(this.parts, workflow?.current);
    const { run, status, isAnswered } = bus.state;
    if (!run && status !== 'working' && isAnswered === undefined) bus.emit({ type: 'briefing', parts });
  }
}
