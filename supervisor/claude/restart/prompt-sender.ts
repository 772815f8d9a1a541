import type { Session } from '../../platform/session.js';
import type { PromptChannel } from '../process.js';

const PATIENCE_MS = 10_000;
const TRIES = 3;

/** Puts wogi's own prompts to claude: when it is at its prompt, and again if one does not arrive. */
export class PromptSender {
  /** A prompt that claude has not taken in several tries. */
  undelivered: string | undefined;
  private outgoing: { text: string; tries: number; sentAt: number } | undefined;

  constructor(session: Session) {
    session.subscribe((event) => {
      const isAwaited = this.outgoing?.text === '/clear' ? event.type === 'conversation' : event.type === 'prompt';
      if (isAwaited && this.outgoing?.tries) this.cancel();
    });
  }

  get isBusy(): boolean {
    return this.outgoing !== undefined;
  }

  post(text: string): void {
    this.outgoing = { text, tries: 0, sentAt: Number.NEGATIVE_INFINITY };
    this.undelivered = undefined;
  }

  cancel(): void {
    this.outgoing = undefined;
  }

  deliver(seat: PromptChannel): void {
    const { outgoing } = this;
    if (!outgoing || performance.now() - outgoing.sentAt < PATIENCE_MS || seat.obstacle() || !seat.isAtPrompt()) return;
    if (outgoing.tries++ === TRIES) {
      this.undelivered = outgoing.text;
      return this.cancel();
    }
    outgoing.sentAt = performance.now();
    seat.send(outgoing.text);
  }
}
