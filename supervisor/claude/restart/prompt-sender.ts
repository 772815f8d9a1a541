import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { PromptChannel } from '../launch/transport.js';

const PATIENCE_MS = 10_000;
const TRIES = 3;

/** Puts wogi's own prompts to claude: when it is at its prompt, and again if one does not arrive. */
export class PromptSender {
  private outgoing: { text: string; tries: number; sentAt: number } | undefined;
  private hasGivenUp = false;

  constructor(
    bus: EventBus,
    private readonly clock: Clock,
  ) {
    bus.subscribe((event) => {
      const awaited = this.outgoing?.text === '/clear' ? 'conversation' : 'prompt';
      if (event.type === awaited && this.outgoing?.tries) this.cancel();
    });
  }

  get isBusy(): boolean {
    return this.outgoing !== undefined;
  }

  /** Claude has not taken the last prompt in several tries. */
  get hasFailed(): boolean {
    return this.hasGivenUp;
  }

  queue(text: string): void {
    this.outgoing = { text, tries: 0, sentAt: Number.NEGATIVE_INFINITY };
    this.hasGivenUp = false;
  }

  cancel(): void {
    this.outgoing = undefined;
  }

  deliver(channel: PromptChannel): void {
    const { outgoing, clock } = this;
    if (!outgoing || clock.elapsed() - outgoing.sentAt < PATIENCE_MS) return;
    if (channel.obstacle() || !channel.isAtPrompt()) return;

    if (outgoing.tries++ === TRIES) {
      this.hasGivenUp = true;
      return this.cancel();
    }
    outgoing.sentAt = clock.elapsed();
    channel.send(outgoing.text);
  }
}
