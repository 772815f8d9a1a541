/** What the hooks and the tools need of autonomous mode. All of it is harmless while no run is going. */
export interface RunControl {
  /** The task that the run has given this context. */
  readonly assignedTask: string | undefined;
  /** The tools that claude's own permissions have refused during the current task. */
  readonly deniedTools: readonly string[];
  /** Why the next call may not run, if the work is paused or its budget is spent. */
  whyHalted(): string | undefined;
  /** `typed` are the person's own words. Returns what the agent is to hear with the prompt. */
  onPrompt(typed: string | undefined): Promise<string[]>;
  /** Enforces the budgets, and changes the context or the model when that is due. */
  enforceLimits(isBetweenCalls: boolean): Promise<void>;
  /** Returns what the agent still has to do, if it is to go on at once. */
  onStop(hasBackground: boolean): Promise<string | undefined>;
  /** A turn has ended in an API error. `kind` is claude's name for it. */
  onApiError(kind: string, message: string): void;
  /** Queues a question, and returns what the agent is told. */
  ask(question: string, options: string[]): Promise<string | undefined>;
}
