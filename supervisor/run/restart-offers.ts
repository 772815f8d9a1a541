import { recordConversation } from '../../state/memory/session-history.js';
import type { Project } from '../../state/project/project.js';
import { openingPrompt } from '../agent/context/task-briefing.js';
import type { Meter } from '../claude/cost/meter.js';
import type { Restarter } from '../claude/restart/restarter.js';
import type { EventBus } from '../platform/event-bus.js';
import type { Config } from '../platform/live-config.js';
import type { CurrentTask } from '../tasks/current/current-task.js';
import { planQueue } from '../tasks/scheduling/queue-plan.js';

/** The share of the model's window at which a context counts as full, a little before claude would compact it. */
const FULL = 0.7;

export function isContextFull({ meter, config }: { meter: Meter; config: Config }): boolean {
  return meter.contextTokens >= (config.settings.autonomy.reset.contextTokens ?? meter.contextWindow * FULL);
}

export interface RestartOfferDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  meter: Meter;
  restarter: Restarter;
}

/**
 * While a person drives, a finished task or a full context is only a reason to offer a restart, unless the config says
 * to make it. Returns the check to run whenever claude may have become idle.
 */
export function offerRestarts(deps: RestartOfferDeps, current: CurrentTask | undefined): () => Promise<void> {
  const { project, bus, config, restarter } = deps;
  let finished: string[] = [];
  let recorded: string | undefined;
  let handled = { tasks: 0, context: false };

  bus.subscribe((event) => {
    if (event.type === 'task-completed' && !event.worker) {
      finished.push(event.taskId);
      // Work that nobody made a task of is no place to part with the context: a follow-up is likely.
      if (current?.state?.progress.isOpenedByEdit) handled.tasks = finished.length;
    }
    if (event.type === 'prompt' && bus.state.offer === 'task') bus.emit({ type: 'restart-offer' });

    const ended = bus.state.recap.previous;
    if (event.type === 'restart' && current && ended && ended !== recorded) {
      recorded = ended;
      const reason = event.cause === 'task' ? 'task-boundary-restart' : event.cause;
      void bus.tolerateAsync('history', () => recordConversation(project, ended, reason, finished));
    }
    if (event.type === 'conversation') [finished, handled] = [[], { tasks: 0, context: false }];
  });

  return async () => {
    const { state } = bus;
    if (bus.isUnattended) handled.tasks = finished.length;
    if (bus.isUnattended || state.status !== 'idle' || restarter.isBusy) return;

    const isBoundary = finished.length > handled.tasks && !current?.state;
    const cause = isBoundary ? 'task' : isContextFull(deps) && !handled.context && 'context';
    if (!cause) return;
    handled = { tasks: finished.length, context: handled.context || cause === 'context' };

    const { enabled, autoPickupNextTask } = config.settings.autonomy.reset;
    if (!enabled || restarter.whyNoRestart() || state.run) return bus.emit({ type: 'restart-offer', cause });

    const [next] = isBoundary && autoPickupNextTask ? planQueue(project, config.settings, bus.id).ready : [];
    if (next) await current?.start(next.id);
    restarter.request({ cause, prompt: next && openingPrompt(next) });
  };
}
