import type { EventBus } from '../../platform/event-bus.js';
import type { Unfinished } from '../../tasks/light/turn-check.js';
import { report } from '../../tasks/phases/verification.js';
import { holdsUp } from '../../verify/checks/outcome.js';

/** An agent that changes something each time and never gets a pass has to stop too. */
const MOST_FOR_ONE_PROMPT = 3;

const WAY_ON =
  'Mend that, and end your turn: wogi checks again. If the failure is meant, or mending it goes beyond what the person wants, say why and end your turn. The task then stays open, and you are not sent back again for this code.';

/** Decides whether the agent is sent back to work that its checks hold up. */
export class SendBacks {
  /** It has edited since the last result. What it has not touched, or was interrupted in, is not held against it. */
  private hasEdited = false;
  private forThisPrompt = 0;
  private readonly codes = new Set<string>();

  constructor(bus: EventBus) {
    bus.subscribe((event) => {
      if (event.type === 'prompt' && event.typed) this.forThisPrompt = 0;
      // After a strike it has had the failure from task_done.
      if (event.type === 'strike' || (event.type === 'turn-ended' && event.cause === 'interrupt'))
        this.hasEdited = false;
    });
  }

  noteEdit(): void {
    this.hasEdited = true;
  }

  /** Returns what the agent is sent back with. `result` is undefined for a task that is complete. */
  decide(result: Unfinished | undefined, mayGoOn: boolean): string | undefined {
    const isDue = mayGoOn && this.hasEdited && this.forThisPrompt < MOST_FOR_ONE_PROMPT;
    const faults = result?.checks.filter(holdsUp) ?? [];
    this.hasEdited = false;
    if (!result || !isDue || faults.length === 0 || this.codes.has(result.code)) return undefined;

    this.codes.add(result.code);
    this.forThisPrompt += 1;
    return `wogi has checked your changes, and they are not done:\n${report(faults)}\n${WAY_ON}`;
  }
}
