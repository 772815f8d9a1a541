import { isSafetyGate } from '../../gates/catalogue.js';
import type { UserConfig } from '../../state/config/user-config.js';
import type { StampedEvent } from '../../state/session/events.js';
import { clip } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';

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

/** Returns a listener that rings or notifies, at most once in a few seconds. */
export function callForAttention(
  write: (sequence: string) => void,
  style: () => UserConfig['notify'],
): (event: StampedEvent) => void {
  let lastAt = Number.NEGATIVE_INFINITY;
  return (event) => {
    const why = needsPerson(event);
    if (!why || style() === 'off' || performance.now() - lastAt < QUIET_MS) return;
    lastAt = performance.now();
    write(style() === 'desktop' ? `\x1b]9;wogi: ${clip(oneLine(why), 200)}\x07` : '\x07');
  };
}
