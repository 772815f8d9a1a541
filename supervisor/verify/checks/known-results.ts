import type { ProofFacts } from '../../../state/tasks/completion.js';
import type { Run, Runnable } from '../commands/run.js';
import type { CheckOutcome } from './outcome.js';

/** A check's run on the code that a task began with. */
export interface Baseline {
  passed: boolean;
  failures: string[];
}

/** What a command shows when it is run on the old source and on the new. */
export type Finding =
  | { is: 'shown'; by: string[]; runnable: Runnable; after: Pick<Run, 'failures' | 'ms'> }
  | { is: 'not shown'; why?: string }
  | { is: 'unknown'; why: string };

export interface Findings {
  /** Undefined without a test command. */
  suite: Finding | undefined;
  /** By the criterion's command. */
  criteria: Map<string, Finding>;
  facts: ProofFacts;
}

/** Results that took extra runs, so that a session does not pay for them twice. Each key says what a result holds for. */
export class KnownResults {
  readonly baselines = new Recent<Baseline>();
  readonly findings = new Recent<Findings>();
  readonly outcomes = new Recent<CheckOutcome>();
}

const MOST_ENTRIES = 50;

class Recent<T> {
  private readonly entries = new Map<string, T>();

  get(key: readonly unknown[]): T | undefined {
    return this.entries.get(JSON.stringify(key));
  }

  set(key: readonly unknown[], value: T): T {
    this.entries.set(JSON.stringify(key), value);
    for (const old of [...this.entries.keys()].slice(0, -MOST_ENTRIES)) this.entries.delete(old);
    return value;
  }
}
