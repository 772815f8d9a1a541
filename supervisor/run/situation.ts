import type { Budgets } from './accounting/budgets.js';
import type { Agenda } from './agenda/agenda.js';
import type { Situation } from './decisions/next-step.js';
import type { RunDeps } from './run-deps.js';
import type { Pool } from './workers/pool.js';

/** The facts on which a run's next step is decided. */
export function situationOf(
  { bus, config, clock, restarter }: RunDeps,
  { agenda, budgets, pool }: { agenda: Agenda; budgets: Budgets; pool: Pool | undefined },
): Situation {
  const { status, gates, calls, subagents, background } = bus.state;
  return {
    now: clock.now(),
    elapsed: clock.elapsed(),
    isClaudeFree: status === 'idle' && gates === 'on' && !restarter.isBusy && restarter.isAtPrompt,
    ignoresPrompts: restarter.ignoresPrompts,
    isLanding: agenda.isLanding === true,
    calls: calls.length,
    subagents: subagents.length,
    backgroundJobs: background,
    backgroundMs: config.settings.autonomy.backgroundSeconds * 1000,
    overrun: budgets.overrun(),
    hasBusyWorkers: pool !== undefined && (pool.isBusy || pool.isLimited),
  };
}
