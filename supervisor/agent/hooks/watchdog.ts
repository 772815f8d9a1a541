import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';

const PATIENCE_MS = 4000;

const TURN_PATIENCE_MS = 2000;

const SILENCE = `claude's hooks are not reaching wogi. This may be a background session that wogi did not start, a setting that claude rejects, or a policy; "wogi doctor" looks for the cause.`;

/** Hooks fail silently. This notices when one that was due has not come, so that nobody believes in gates that are off. */
export class Watchdog {
  private heardAt = Number.NEGATIVE_INFINITY;
  private isCommand = false;

  private launches = 0;

  constructor(
    private readonly bus: EventBus,
    private readonly clock: Clock,
  ) {
    bus.subscribe((event) => {
      if (event.type === 'restart' && event.isNewProcess) this.launches += 1;
    });
  }

  /** SessionStart comes by a command, and so shows less: http hooks can be barred by themselves. */
  heard(isHttp: boolean): void {
    if (isHttp) this.heardAt = this.clock.elapsed();
    const { gates } = this.bus.state;
    if (gates === 'pending' || (gates === 'off' && isHttp)) this.bus.emit({ type: 'gates-on' });
  }

  /** Claude is at its prompt, so SessionStart is due. */
  started(): void {
    this.expect(() => this.bus.state.gates !== 'pending');
  }

  /** Slash commands and shell mode set claude working with no hook. */
  submitted(views: readonly string[]): void {
    if (views.some(Boolean)) this.isCommand = views.some((view) => /^[/!#]/.test(view));
  }

  /** Claude has gone from idle to working, so UserPromptSubmit is due. */
  turnBegan(): void {
    const since = this.clock.elapsed() - 1000;
    if (!this.isCommand) this.expect(() => this.heardAt > since, TURN_PATIENCE_MS);
  }

  private expect(hasCome: () => boolean, patience = PATIENCE_MS): void {
    const { launches } = this;
    const check = (): void => {
      // A claude that has ended since owes nothing.
      if (launches !== this.launches) return;
      if (!hasCome() && this.bus.state.gates !== 'off') this.bus.emit({ type: 'gates-off', cause: SILENCE });
    };
    this.clock.after(patience, check);
  }
}
