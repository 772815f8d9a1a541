import type { Launch } from '../../claude/launch/launch.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { TurnVerdict } from '../../tasks/light/verdict.js';
import { completedVerdict } from '../../tasks/light/verdict.js';

/** Holds wogi's latest verdict until a hook's answer can put it in the conversation. */
export class VerdictLine {
  private pending: { verdict: TurnVerdict; isAnnounced: boolean } | undefined;

  constructor(private readonly deps: { launch: Launch; bus: EventBus; config: Config }) {
    const { launch, bus, config } = deps;
    const howToDecide =
      launch.kind === 'print' ? '"wogi approve" confirms it.' : 'F4 confirms it, or sends it back with a reason.';

    bus.subscribe((event) => {
      if (event.type === 'task-completed' && !event.worker && !bus.state.run && config.settings.process === 'light')
        this.set(completedVerdict(event, howToDecide));
    });
  }

  get isPending(): boolean {
    return this.pending !== undefined;
  }

  /** Undefined withdraws a verdict that no longer holds. */
  set(verdict: TurnVerdict | undefined): void {
    this.pending = verdict && { verdict, isAnnounced: false };
  }

  /** Tells the panes and the journal, which need no hook. */
  announce(): void {
    if (!this.pending || this.pending.isAnnounced) return;
    this.pending.isAnnounced = true;
    this.deps.bus.emit({ type: 'turn-verdict', ...this.pending.verdict });
  }

  /** Returns the line for the conversation, once. With `-p` it would be part of claude's output, so there is none. */
  take(): string | undefined {
    const { pending } = this;
    this.announce();
    this.pending = undefined;
    return pending && this.deps.launch.kind === 'interactive' ? `wogi: ${pending.verdict.text}` : undefined;
  }
}
