const MOST_STOPS = 3;

/** Counts stops in a row with no progress. Progress is a state of the work that has not been seen before. */
export class Breaker {
  private readonly seen = new Set<string>();
  private stops = 0;

  get isOpen(): boolean {
    return this.stops >= MOST_STOPS;
  }

  /** Notes where the work starts from, unless that is known. */
  async begin(mark: () => Promise<string>): Promise<void> {
    if (this.seen.size === 0) this.seen.add(await mark());
  }

  stop(mark: string): number {
    this.stops = this.seen.has(mark) ? this.stops + 1 : 0;
    this.seen.add(mark);
    return this.stops;
  }

  close(): void {
    this.seen.clear();
    this.stops = 0;
  }
}
