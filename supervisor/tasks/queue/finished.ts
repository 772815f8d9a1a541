import type { Project } from '../../../state/project/project.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { BUILT_IN } from '../../../state/workflow/phases.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import { updateLedger } from '../store/ledger.js';

/** Keeps a task that has just been completed for a follow-up. One that a run has committed, or that others build on, stays closed. */
export async function rememberFinished(
  { project, bus, config, clock }: { project: Project; bus: EventBus; config: Config; clock: Clock },
  { id, task, workflow, progress }: TaskState,
): Promise<void> {
  const mayReopen =
    config.settings.process === 'light' && !bus.state.run && workflow === BUILT_IN && !task.plan && !task.parent;
  if (!mayReopen && !readLedger(project).finished) return;

  await updateLedger(project, (draft) => {
    draft.finished = mayReopen ? { id, at: clock.now(), progress } : undefined;
  });
}

/** The progress with which a task that has ended unverified goes on, if it is the one that was finished last. */
export function unacceptedProgress(project: Project, id: string): Progress | undefined {
  const { finished } = readLedger(project);
  return finished?.id === id
    ? { ...finished.progress, phase: 'coding', owner: undefined, doubted: undefined }
    : undefined;
}
