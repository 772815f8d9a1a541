import type { Ending } from '../../../state/autonomy/summary.js';
import { list } from '../../../state/text/phrases.js';
import type { Hold } from '../../tasks/queue-plan.js';

const MOST_STOPS = 3;
const MOST_STALLED_TASKS = 3;

/** Counts stops in a row with no progress. Progress is a `mark`, a state of the work, that has not been seen before. */
export class Breaker {
  /** Set once too many tasks in a row have stalled. */
  ending: Ending | undefined;
  private readonly seen = new Set<string>();
  private stops = 0;
  private stalledTasks = 0;

  constructor(private readonly mark: () => Promise<string>) {}

  /** Notes where the work starts from, unless that is known. */
  async begin(): Promise<void> {
    if (this.seen.size === 0) this.seen.add(await this.mark());
  }

  /** Returns why the work is to be given up, if it is. `denied` are the tools that claude's permissions have refused. */
  async stop(denied: ReadonlySet<string>): Promise<Hold | undefined> {
    const mark = await this.mark();
    this.stops = this.seen.has(mark) ? this.stops + 1 : 0;
    this.seen.add(mark);
    if (this.stops > 0 && denied.size > 0) return denialOf(denied);
    if (this.stops < MOST_STOPS) return undefined;
    if (++this.stalledTasks >= MOST_STALLED_TASKS)
      this.ending = {
        endReason: 'no-progress',
        detail: `${this.stalledTasks} tasks in a row made no progress.`,
        exitCode: 4,
      };
    return { cause: 'no-progress', reason: `The agent stopped ${this.stops} times in a row with no progress.` };
  }

  taskCompleted(): void {
    this.stalledTasks = 0;
  }

  close(): void {
    this.seen.clear();
    this.stops = 0;
  }
}

export const denialOf = ([...tools]: ReadonlySet<string>): Hold => ({
  cause: 'permissions',
  reason: `claude's own permissions deny ${list(tools)}. Allow that with --allowedTools ${tools.join(',')}, or with --permission-mode.`,
});
