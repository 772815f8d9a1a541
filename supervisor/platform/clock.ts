import { setTimeout as sleep } from 'node:timers/promises';

/** The time, for parts that decide by it. Tests pass in one that they move themselves. */
export interface Clock {
  /** The time of day. It can jump. */
  now(): number;
  /** Milliseconds since some moment in the past. It never jumps. */
  elapsed(): number;
  /** Returns what cancels it. */
  after(ms: number, act: () => void): () => void;
  /** Resolves early if the signal aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(ms, act) {
    const timer = setTimeout(act, ms);
    return () => clearTimeout(timer);
  },
  sleep: (ms, signal) => sleep(ms, undefined, { signal }).catch(() => {}),
};

const JUMP_MS = 60_000;

/** For deciding that something is old enough to remove: a clock that has jumped ahead since the launch does not count. */
export const cautiousNow = (): number => Math.min(Date.now(), performance.timeOrigin + performance.now());

/** Returns a check that calls `onJump` when the time of day has moved by other than the time that has passed. */
export function watchForJumps(clock: Clock, onJump: (ms: number) => void): () => void {
  let offset = clock.now() - clock.elapsed();
  return () => {
    const ms = Math.round(clock.now() - clock.elapsed() - offset);
    offset += ms;
    if (Math.abs(ms) > JUMP_MS) onJump(ms);
  };
}
