import { type Activity, activityOf, type SessionState } from '../../state/session/session-state.js';
import { hang, type Line, type Piece, paragraph } from './lines.js';

export const ACTIVITY: Record<Activity['state'], Piece> = {
  starting: ['○ starting', 'quiet'],
  idle: ['○ idle'],
  working: ['● working', 'busy'],
  waiting: ['◆ waiting for you', 'notice'],
};

const MAX_SUBAGENTS = 3;

export function phaseLines(state: SessionState, width: number): Line[] {
  const { state: doing, detail, subagents } = activityOf(state);
  const { phase, task } = state.position;
  const hidden = subagents.length - MAX_SUBAGENTS;
  return [
    [ACTIVITY[doing]],
    // The row is there even when empty, so that the panes below hold still as calls come and go.
    ...hang(['  '], [detail ?? ''], width, 1),
    ...subagents.slice(0, MAX_SUBAGENTS).flatMap((name) => hang(['  ↳ ', 'quiet'], [name], width, 1)),
    ...(hidden > 0 ? [[[`  ↳ ${hidden} more`, 'quiet']] satisfies Line] : []),
    ...(phase ? hang(['phase ', 'quiet'], [phase, 'strong'], width, 1) : []),
    ...(task ? hang(['task  ', 'quiet'], [[task.id, task.level].filter(Boolean).join(' · ')], width, 1) : []),
    ...(task?.title ? hang(['      '], [task.title], width, 2) : []),
    ...(state.conditions.state ? paragraph(state.conditions.state, width, 'notice', 4) : []),
  ];
}
