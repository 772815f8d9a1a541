interface Reply {
  at: number;
  costUsd: number;
  /** wogi has no price for its model. */
  isGuess: boolean;
}

/** What one conversation has cost: wogi's sum of its replies, corrected by the totals that claude gives now and then. */
export class ConversationCost {
  /** By id, since a reply is written once for each of its parts. */
  private readonly replies = new Map<string, Reply>();
  private reported = { costUsd: 0, at: 0 };
  /** Until then, claude's total stands in for wogi's guesses. */
  private pricedUntil = 0;

  /** Claude's total for a resumed conversation includes what was spent before, so only a new one's is of use. */
  constructor(private readonly isNew: boolean) {}

  /** Claude's total has the requests that no transcript shows. It lacks those of a claude that was killed. */
  get costUsd(): number {
    const replies = [...this.replies.values()];
    const counted = sum(replies.filter(({ at, isGuess }) => !isGuess || at > this.pricedUntil));
    const sinceReport = sum(replies.filter(({ at }) => at > this.reported.at));
    return Math.max(counted, this.reported.costUsd + sinceReport);
  }

  addReply(id: string, reply: Reply): void {
    this.replies.set(id, reply);
  }

  /** Takes claude's own total, for the replies up to `at`. */
  report(costUsd: number, at: number, knowsAllPrices: boolean): void {
    if (!this.isNew || costUsd === 0 || costUsd < this.reported.costUsd) return;
    if (costUsd > this.reported.costUsd) this.reported = { costUsd, at };
    if (knowsAllPrices) this.pricedUntil = this.reported.at;
  }
}

const sum = (replies: readonly Reply[]): number => replies.reduce((total, { costUsd }) => total + costUsd, 0);
