import type { Launch } from '../claude/launch/launch.js';
import { wakeByFile } from '../claude/launch/wake-file.js';
import type { Restarter } from '../claude/restart/restarter.js';
import type { Clock } from '../platform/clock.js';
import type { EventBus } from '../platform/event-bus.js';
import type { Inbox } from '../platform/inbox.js';

const PROMPT = 'I have given my decision in wogi. Go on.';
const PATIENCE_MS = 10_000;
const TRIES = 3;

export interface WakerDeps {
  launch: Launch;
  bus: EventBus;
  inbox: Inbox;
  clock: Clock;
  restarter: Restarter;
  /** A run wakes claude by itself, or has been told not to. */
  isLeftToRun(): boolean;
}

/** Wakes an idle claude for a message that cannot wait for the next prompt. The message goes with that turn's first hook. */
export class Waker {
  private tries = 0;
  private triedAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly deps: WakerDeps) {
    deps.bus.subscribe((event) => {
      if (event.type === 'prompt') [this.tries, this.triedAt] = [0, Number.NEGATIVE_INFINITY];
    });
  }

  wakeIfDue(): void {
    const { launch, bus, inbox, clock, restarter, isLeftToRun } = this.deps;
    const { wakesFor } = inbox;
    const { promptChannel: channel } = restarter;
    if (!wakesFor || launch.kind !== 'interactive' || isLeftToRun() || restarter.isBusy) return;
    if (!channel?.isAtPrompt() || this.tries === TRIES || clock.elapsed() - this.triedAt < PATIENCE_MS) return;

    this.tries += 1;
    this.triedAt = clock.elapsed();
    // Claude tells the model that a wake-up is never the person's word, so a decision is typed where the box is free.
    if (wakesFor === 'person' && !channel.obstacle()) channel.send(PROMPT);
    else bus.tolerate('wake-up', () => wakeByFile(launch.runDir));
  }
}
