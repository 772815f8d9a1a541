import type { Event } from '../../../state/session/events.js';
import type { Stalls } from './stalls.js';
import { afterStop } from './stalls.js';

export interface RunState {
  /**
   * The one record of a pause. While it is `paused`, no call starts. It is `manual` once the person has typed a prompt
   * during the pause: the agent works for them, and the run waits.
   */
  mode: 'running' | 'paused' | 'manual';
  /** A limit or an API error that it waits out, until a time of day. */
  wait?: { on: string; until: number };
  apiErrorsInARow: number;
  /** By the clock's elapsed time. */
  turnEndedAt: number;
  /** The tools that claude's own permissions have refused during the current task. */
  deniedTools: readonly string[];
  stalls: Stalls;
}

/** The session's events, and those that concern only the run. A `mark` names the state of the work. */
export type RunEvent =
  | Event
  | { type: 'person-prompted' | 'api-error' | 'work-changed' }
  | { type: 'tool-denied'; tool: string }
  | { type: 'work-prompted' | 'agent-stopped'; mark: string };

export const NEW_RUN: RunState = {
  mode: 'running',
  apiErrorsInARow: 0,
  turnEndedAt: 0,
  deniedTools: [],
  stalls: { marks: [], stops: 0, tasks: 0 },
};

export const applyRunEvent = (run: RunState, event: RunEvent, elapsed: number): RunState => ({
  ...run,
  ...changes(run, event, elapsed),
});

function changes(run: RunState, event: RunEvent, elapsed: number): Partial<RunState> {
  const { stalls, wait } = run;
  const afresh = { ...stalls, marks: [], stops: 0 };

  switch (event.type) {
    case 'run-paused':
      return { mode: 'paused', stalls: afresh };
    case 'run-resumed':
      return { mode: 'running', stalls: afresh };
    case 'person-prompted':
      return run.mode === 'paused' ? { mode: 'manual' } : {};
    case 'run-waits':
      return { wait: { on: event.on, until: event.until } };
    case 'clock-jumped':
      return wait && event.ms < 0 ? { wait: { ...wait, until: wait.until + event.ms } } : {};
    case 'tool-started':
    case 'prompt':
      return { wait: undefined };
    case 'api-error':
      return { apiErrorsInARow: run.apiErrorsInARow + 1 };
    case 'checkpoint':
      return { apiErrorsInARow: 0 };
    case 'turn-ended':
      return { turnEndedAt: elapsed, ...(event.cause === 'stop' && { apiErrorsInARow: 0 }) };
    case 'tool-denied':
      return { deniedTools: [...new Set([...run.deniedTools, event.tool])] };
    case 'work-changed':
      return { deniedTools: [], stalls: afresh };
    case 'work-prompted':
      return stalls.marks.length === 0 ? { stalls: { ...stalls, marks: [event.mark] } } : {};
    case 'agent-stopped':
      return { stalls: afterStop(stalls, event.mark, run.deniedTools) };
    case 'task-completed':
      return { stalls: { ...stalls, tasks: 0 } };
    default:
      return {};
  }
}
