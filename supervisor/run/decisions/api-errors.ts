import type { Ending } from '../../../state/autonomy/summary.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';

export type Remedy = { fatal: string } | { on: string; until: number };

const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [5000, 600_000];
const MOST_FAULTS = 3;

/** What to do when a turn has ended in an API error. `kind` is claude's name for it; `inARow` counts this one. */
export function remedyFor(kind: string, message: string, inARow: number, now: number): Remedy {
  const words = clip(oneLine(message), 300);
  const backOff = now + Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** (inARow - 1));
  if (isLimit(kind, message)) return { on: 'a usage or rate limit', until: resetTime(message, now) ?? backOff };
  if (/auth|oauth|credential/.test(kind)) return { fatal: `The sign-in failed: ${words}` };
  if (/billing|account/.test(kind) || inARow > MOST_FAULTS) return { fatal: `The API keeps failing: ${words}` };
  return { on: 'an API error', until: backOff };
}

/** Whether the error may be that the API does not serve the model. Gateways say so with any status, 401 and 503 too. */
export const mayRefuseModel = (kind: string, message: string, inARow: number): boolean =>
  !isLimit(kind, message) &&
  (/model|auth/.test(kind) || /\bmodel|API Error: 4\d\d/i.test(message) || inARow > MOST_FAULTS);

const isLimit = (kind: string, message: string): boolean =>
  kind === 'rate_limit' || /\b(usage|session|weekly|rate) limit\b|hit your limit/i.test(message);

/** From words such as "resets 3:30pm (Europe/Oslo)". For a later day this is too early, and the wait is made again. */
function resetTime(message: string, now: number): number | undefined {
  const [, hour, minute = '0', half, zone] =
    /resets?\b.*?\b(\d{1,2})(?::(\d\d))? ?([ap])m\b(?: \(([\w/+-]+)\))?/i.exec(message) ?? [];
  if (!hour) return undefined;
  const timeZone = zone === 'UTC' || Intl.supportedValuesOf('timeZone').includes(zone ?? '') ? zone : undefined;
  const [hours = 0, minutes = 0] = new Date(now)
    .toLocaleTimeString('en-GB', { timeZone, hourCycle: 'h23' })
    .split(':')
    .map(Number);
  const wanted = ((Number(hour) % 12) + (half?.toLowerCase() === 'p' ? 12 : 0)) * 60 + Number(minute);
  const ahead = (wanted - hours * 60 - minutes + 1440) % 1440;
  // A time that has only just passed is not tomorrow's.
  return ahead === 0 || ahead > 1430 ? undefined : now - (now % 60_000) + ahead * 60_000 + FIRST_WAIT_MS;
}

/** Whether what ended one worker's run would end every other's too. */
export const isFatalToAll = ({ endReason, detail, exitCode }: Ending): boolean =>
  endReason === 'fatal-error' && (exitCode === 2 || /^The (sign-in failed|API keeps failing)/.test(detail));
