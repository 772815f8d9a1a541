import type { Session } from './session.js';

const JUMP_MS = 60_000;

/** For deciding that something is old enough to remove: a clock that has jumped ahead since the launch does not count. */
export const cautiousNow = (): number => Math.min(Date.now(), performance.timeOrigin + performance.now());

/** Returns a check that tells the session when the time of day has moved by other than the time that has passed. */
export function watchClock(session: Session): () => void {
  let offset = Date.now() - performance.now();
  return () => {
    const ms = Math.round(Date.now() - performance.now() - offset);
    offset += ms;
    if (Math.abs(ms) > JUMP_MS) session.emit({ type: 'clock-jumped', ms });
  };
}
