import { recordConversation } from '../../state/memory/session-history.js';
import { openingPrompt } from '../agent/context/briefing.js';
import type { Restarter } from '../claude/restart/restarter.js';
import type { Session } from '../platform/session.js';
import type { CurrentTask } from '../tasks/current-task.js';
import { planQueue } from '../tasks/queue-plan.js';

/** The share of the model's window at which a context counts as full, a little before claude would compact it. */
const FULL = 0.7;

export function isContextFull({ meter, settings }: Session): boolean {
  return meter.contextTokens >= (settings.autonomy.reset.contextTokens ?? meter.contextWindow * FULL);
}

/**
 * While a person drives, a finished task or a full context is only a reason to offer a restart, unless the config says
 * to make it. Returns the check to run whenever claude may have become idle.
 */
export function watchBoundaries(session: Session, restarter: Restarter, driver: CurrentTask | undefined): () => void {
  let finished: string[] = [];
  let recorded: string | undefined;
  let handled = { tasks: 0, context: false };
  session.subscribe((event) => {
    if (event.type === 'task-completed') finished.push(event.taskId);
    if (event.type === 'prompt' && session.state.offer === 'task') session.emit({ type: 'restart-offer' });
    const ended = session.state.recap.previous;
    if (event.type === 'restart' && driver && ended && ended !== recorded) {
      recorded = ended;
      const reason = event.cause === 'task' ? 'task-boundary-restart' : event.cause;
      session.tolerate('history', () => recordConversation(session.project, ended, reason, finished));
    }
    if (event.type === 'conversation') [finished, handled] = [[], { tasks: 0, context: false }];
  });
  return () => {
    const { state, settings, project } = session;
    if (state.run?.state === 'running') handled.tasks = finished.length;
    if (state.run?.state === 'running' || state.status !== 'idle' || restarter.isBusy) return;
    const isBoundary = finished.length > handled.tasks && !driver?.standing;
    const cause = isBoundary ? 'task' : isContextFull(session) && !handled.context && 'context';
    if (!cause) return;
    handled = { tasks: finished.length, context: handled.context || cause === 'context' };
    const { enabled, autoPickupNextTask } = settings.autonomy.reset;
    if (!enabled || restarter.whyNot() || state.run) return session.emit({ type: 'restart-offer', cause });
    const [next] = isBoundary && autoPickupNextTask ? planQueue(project, settings, session.id).ready : [];
    if (next) driver?.start(next.id);
    restarter.request({ cause, prompt: next && openingPrompt(next) });
  };
}
