import type { Autonomy, Budget } from '../../../state/config/autonomy-config.js';
import { count, dollars, duration } from '../../../state/text/phrases.js';
import { type Argument, flagValue } from '../../claude/cli/arguments.js';
import type { Meter } from '../../claude/cost/meter.js';
import type { Clock } from '../../platform/clock.js';
import type { Overrun } from '../decisions/next-step.js';

const KINDS = ['costUsd', 'minutes', 'turns'] as const;
const WORDS: Record<keyof Budget, (amount: number) => string> = {
  costUsd: dollars,
  minutes: (amount) => duration(amount * 60_000),
  turns: (amount) => count(amount, 'turn'),
};
const NEAR_REPLIES = 4;
const nothing = (): Budget => ({ costUsd: 0, minutes: 0, turns: 0 });

/** What a run, and its current task, may spend and have spent. */
export class Budgets {
  readonly limits: Pick<Autonomy, 'run' | 'task'>;
  readonly spent = { run: nothing(), task: nothing() };
  private last: Budget;

  /** Claude's own limits would start again with each claude, so they count for the whole run too. */
  constructor(
    private readonly deps: { meter: Meter; clock: Clock },
    { run, task }: Autonomy,
    args: readonly Argument[],
  ) {
    const given = (flag: string, usual: number): number => Number(flagValue(args, flag)) || usual;
    this.limits = {
      task,
      run: { ...run, costUsd: given('--max-budget-usd', run.costUsd), turns: given('--max-turns', run.turns) },
    };
    this.last = this.reading();
  }

  /** Counts what was spent since the last call. Time counts only to the scopes in `timed`. */
  count(isCounted: boolean, timed: readonly Overrun['scope'][]): void {
    const now = this.reading();
    for (const scope of ['run', 'task'] as const)
      for (const kind of KINDS)
        if (kind === 'minutes' ? timed.includes(scope) : isCounted)
          // Claude's own total can correct a cost downwards, and only after the next task has begun.
          this.spent[scope][kind] = Math.max(0, this.spent[scope][kind] + now[kind] - this.last[kind]);
    this.last = now;
  }

  /** A worker has a task budget of its own. */
  addToRun(costUsd: number, turns: number): void {
    this.spent.run.costUsd += costUsd;
    this.spent.run.turns += turns;
  }

  nextTask(): void {
    this.spent.task = nothing();
  }

  /** A few more replies like the last would spend a budget. */
  get isCostNearLimit(): boolean {
    const margin = NEAR_REPLIES * this.deps.meter.lastReplyUsd;
    return (['run', 'task'] as const).some((scope) => {
      const left = this.limits[scope].costUsd - this.spent[scope].costUsd;
      return left > 0 && left <= margin;
    });
  }

  overrun(): Overrun | undefined {
    for (const scope of ['run', 'task'] as const) {
      const kind = KINDS.find((each) => this.spent[scope][each] >= this.limits[scope][each]);
      if (kind) return { scope, kind, reason: this.describeOverrun(scope, kind) };
    }
    return undefined;
  }

  describe(): string {
    const words = (budget: Budget): string => KINDS.map((kind) => WORDS[kind](budget[kind])).join(', ');
    return `${words(this.limits.task)} a task; ${words(this.limits.run)} in all`;
  }

  private describeOverrun(scope: Overrun['scope'], kind: keyof Budget): string {
    const { unpricedModel } = this.deps.meter;
    const spent = `The ${scope}'s budget of ${WORDS[kind](this.limits[scope][kind])} is spent (autonomy.${scope}.${kind}).`;
    return kind === 'costUsd' && unpricedModel
      ? `${spent} wogi has no price for ${unpricedModel}, and counts it high.`
      : spent;
  }

  private reading(): Budget {
    const { meter, clock } = this.deps;
    meter.read();
    return { costUsd: meter.costUsd, turns: meter.turns, minutes: clock.elapsed() / 60_000 };
  }
}
