import type { Project } from '../../../state/project/project.js';
import { inForce } from '../../../state/review/grants.js';
import type { SessionState } from '../../../state/session/session-state.js';
import { activityOf } from '../../../state/session/session-state.js';
import type { Status } from '../../protocol/status.js';

export function statusOf(id: string, project: Project, state: SessionState): Status {
  return {
    id,
    pid: process.pid,
    cwd: project.cwd,
    mode: state.mode,
    conversation: state.conversation,
    activity: activityOf(state),
    gates: { state: state.gates, cause: state.gatesOff, weakened: state.weakened },
    conditions: state.conditions,
    blocks: state.entries.filter(({ decision }) => decision !== 'info').slice(0, 20),
    todos: state.todos,
    run: state.run,
    workers: state.workers,
    ...state.position,
    ...inForce(state.permission, Date.now()),
  };
}
