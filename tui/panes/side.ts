import { describeMode } from '../../state/project/mode.js';
import { type SessionState, todoCount } from '../../state/session/session-state.js';
import { WORKFLOW_OFF } from '../../state/session/workflow-off.js';
import { GATES_STATE, gatesLines } from './gates-pane.js';
import { type Line, spread, widthOf } from './lines.js';
import { phaseLines } from './phase-pane.js';
import { briefingLines, type KeyOf, runLines } from './run-lines.js';
import { todosLines } from './todos-pane.js';

/** The three panes, top to bottom. Gates and Todos each get half of what Phase leaves, and what the other spares. */
export function sideLines(state: SessionState, width: number, rows: number, now: number, keyOf: KeyOf): Line[] {
  const heading = (title: string, right: Line): Line => spread([[title, 'strong']], right, width, '─');
  const gap: Line[] = rows >= 18 ? [[]] : [];
  const most = Math.max(2, Math.floor(rows * (state.briefing.length + state.workers.length > 0 ? 0.7 : 0.55)));
  const phase = [
    ...runLines(state, width, now, keyOf),
    ...phaseLines(state, width),
    ...briefingLines(state, width),
  ].slice(0, most);
  const left = rows - phase.length - 3 - 2 * gap.length;
  const todosWanted = todosLines(state, width, left).length;
  const gates = gatesLines(state, width, Math.max(Math.ceil(left / 2), left - todosWanted), now, keyOf('blocks'));
  return [
    heading('Phase', modeLabel(state, width - 8)),
    ...phase,
    ...gap,
    heading('Gates', [GATES_STATE[state.gates]]),
    ...gates,
    ...gap,
    heading('Todos', state.todos.length > 0 ? [[todoCount(state.todos)]] : []),
    ...todosLines(state, width, Math.max(1, left - gates.length)),
  ];
}

function modeLabel({ mode, worker, conditions, gates }: SessionState, width: number): Line {
  const isOff = mode.name === 'workflow' && (gates === 'off' || WORKFLOW_OFF in conditions);
  if (isOff) return [['workflow off', 'bad']];

  const full: Line = [[worker ?? describeMode(mode)]];
  return widthOf(full) <= width ? full : [[mode.name]];
}
