import type { Obstacle, Skip, Summary } from '../../../state/autonomy/summary.js';
import type { Continuation } from '../../claude/restart/command.js';
import type { WorkView } from '../decisions/next-step.js';

/** Work that is handed to the agent. */
export interface WorkOrder {
  prompt: string;
  /** The person wrote the prompt. */
  isPersonsPrompt?: boolean;
  model?: string;
  resume?: Continuation;
}

/** What an agenda adds to the summary when its run ends. */
export interface Leftovers extends Partial<Pick<Summary, 'completed' | 'queuedQuestions'>> {
  /** What is not done, and why. */
  open: Skip[];
}

/** The id under which a prompt that came with the run is listed among its work. */
export const PROMPT = 'prompt';

/** Where a run's work comes from: the queue of tasks, or in guard mode the todos. */
export interface Agenda {
  // These change nothing.

  /** What the agent is told about working alone. */
  readonly instructions: string;
  /** How much work is open. */
  readonly size: number;
  /** How much is done, for work that no event announces. */
  readonly doneCount?: number;
  /** The model that the current work calls for. */
  readonly model: string | undefined;
  /** The task that this context has been given. */
  readonly assignedTask?: string;
  readonly isLanding?: boolean;
  view(): WorkView;
  /** Besides the code: what changes when the work moves on. */
  progressMark(): string;

  // These act.

  /** Notes what the agent or the person has started or finished. It is cheap, and is called often. */
  noteProgress(): Promise<void>;
  /** Reads the stored state afresh, and approves what the config allows. It comes before a decision. */
  refresh(hasAgentStopped: boolean): Promise<void>;
  giveUp(obstacle: Obstacle): void;
  /** Puts away work that is over, or has to wait. */
  leave(): Promise<void>;
  start(id: string): Promise<WorkOrder>;
  /** Queues a question, and returns what the agent is told. */
  ask(question: string, options: string[]): Promise<string>;
  close(summary: Summary): Leftovers;
}
