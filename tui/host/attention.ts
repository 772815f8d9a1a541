import { isSafetyGate } from '../../gates/catalogue.js';
import type { StampedEvent } from '../../state/session/events.js';
import { clip } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import type { Client } from '../../supervisor/protocol/client.js';

const QUIET_MS = 5000;

/** Why an event needs the person. For a call that asks, claude shows its dialog and notifies by itself. */
function needsPerson(event: StampedEvent): string | undefined {
  if (event.type === 'gates-off') return `GATES OFF: ${event.cause}`;
  if (event.type === 'dialog-waiting' && event.dialog) return `claude asks for your consent (${event.dialog})`;
  if (event.type === 'run-ended') return `The run has ended. ${event.summary.detail}`;
  if (event.type === 'waiting') return event.title;
  // The agent can get past a workflow gate by itself.
  if (event.type === 'verdict' && isSafetyGate(event.verdict.gate) && event.verdict.decision === 'deny')
    return `${event.verdict.gate}: ${event.verdict.reason}`;
  return undefined;
}

/** Rings or notifies when the person's own session needs them, at most once in a few seconds. */
export function callForAttention(client: Client, write: (sequence: string) => void): void {
  let lastAt = Number.NEGATIVE_INFINITY;
  client.watch({
    event(event) {
      const why = needsPerson(event);
      if (!why) return;
      const { id, notify } = client.snapshot();
      if (event.session !== id || notify === 'off' || performance.now() - lastAt < QUIET_MS) return;

      lastAt = performance.now();
      write(notify === 'desktop' ? `\x1b]9;wogi: ${clip(oneLine(why), 200)}\x07` : '\x07');
    },
  });
}
