import type { RunView } from '../../state/session/events.js';
import type { Budgets } from './accounting/budgets.js';
import type { SummaryRecorder } from './accounting/summary-recorder.js';
import type { Agenda } from './agenda/agenda.js';
import type { RunState } from './decisions/run-state.js';

/** What the screen shows of a run. */
export function viewOf(
  { mode, wait }: RunState,
  { agenda, budgets, recorder }: { agenda: Agenda; budgets: Budgets; recorder: SummaryRecorder },
  now: number,
): RunView {
  const { runId, completed } = recorder.summary;
  return {
    runId,
    state: mode === 'running' ? 'running' : 'paused',
    completed: agenda.doneCount ?? completed.length,
    left: agenda.size,
    costUsd: Number(budgets.spent.run.costUsd.toFixed(2)),
    budget: budgets.limits.run,
    ...(wait && wait.until > now && { waitsFor: wait.on, until: wait.until }),
  };
}
