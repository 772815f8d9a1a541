import type { Launch } from '../claude/launch/launch.js';
import { PromptSender } from '../claude/restart/prompt-sender.js';
import type { Restarter } from '../claude/restart/restarter.js';
import type { Clock } from '../platform/clock.js';
import type { EventBus } from '../platform/event-bus.js';
import type { Inbox } from '../platform/inbox.js';

/**
 * A hook could start the turn with no key, but claude tells the model that such a turn brings no word from the person.
 * The model then asks for the approval again.
 */
const PROMPTS = {
  person: 'I have given my decision in wogi. Go on.',
  wogi: "wogi's checks have ended. Their result is attached.",
};
/** How long claude takes to show that its prompt box is empty. */
const REDRAW_MS = 100;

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
  /** Its own, so that a wake-up which fails is not taken for a run's prompt that has. */
  private readonly sender: PromptSender;
  private queuedFor: Inbox['wakesFor'];
  private hasStashed = false;

  constructor(private readonly deps: WakerDeps) {
    this.sender = new PromptSender(deps.bus, deps.clock);
    deps.bus.subscribe((event) => {
      if (event.type !== 'prompt') return;
      this.queuedFor = undefined;
      this.hasStashed = false;
    });
  }

  wakeIfDue(): void {
    const { launch, inbox, clock, restarter, isLeftToRun } = this.deps;
    const { wakesFor } = inbox;
    const { promptChannel: channel } = restarter;
    if (!wakesFor || launch.kind !== 'interactive' || isLeftToRun() || restarter.isBusy) return;
    if (!channel?.isAtPrompt()) return;

    if (wakesFor !== this.queuedFor) this.sender.queue(PROMPTS[wakesFor]);
    this.queuedFor = wakesFor;
    if (!channel.obstacle()) return this.sender.deliver(channel);

    // wogi's own news can wait for the prompt that the person is writing.
    if (wakesFor !== 'person' || this.hasStashed || this.sender.hasFailed) return;
    this.hasStashed = channel.stashDraft?.() ?? false;
    if (this.hasStashed) clock.after(REDRAW_MS, () => this.wakeIfDue());
  }
}
