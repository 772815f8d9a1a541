/** Anything longer than this waits for `advance`. */
const SHORT_MS = 100;

/** A clock that never waits. A short timer fires as soon as nothing else is due, and moves the time on. */
export class FakeClock {
  time = 0;
  timers = new Set();
  isStopped = false;

  now = () => Date.now() + this.time;
  elapsed = () => this.time;

  after(ms, act) {
    const timer = { at: this.time + ms, act };
    this.timers.add(timer);
    if (ms <= SHORT_MS) setImmediate(() => this.timers.has(timer) && this.advance(Math.max(0, timer.at - this.time)));
    return () => this.timers.delete(timer);
  }

  async sleep(ms) {
    this.advance(ms);
    await new Promise(setImmediate);
  }

  advance(ms) {
    if (this.isStopped) return;
    this.time += ms;
    for (const timer of [...this.timers]) if (timer.at <= this.time && this.timers.delete(timer)) timer.act();
  }
}
