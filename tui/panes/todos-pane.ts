import { type SessionState, todoCount } from '../../state/session/session-state.js';
import { hangingText, type Line, paragraph, type StyledText, type Tone } from './lines.js';
import { type Item, itemsOf } from './plan-items.js';

const LOOKS: Record<Item['status'], [mark: StyledText, tone: Tone]> = {
  completed: [['✓ ', 'good'], 'quiet'],
  in_progress: [['▸ ', 'busy'], 'strong'],
  pending: [['○ ', 'quiet'], 'plain'],
  ready: [['◇ ', 'good'], 'plain'],
  held: [['◆ ', 'notice'], 'plain'],
  failed: [['✗ ', 'bad'], 'plain'],
};

export function todosLines(state: SessionState, width: number, rows: number): Line[] {
  const others = Object.entries(state.subagentTodos)
    .slice(0, 3)
    .flatMap(([agent, todos]) => {
      const name = state.subagents.find((subagent) => subagent.agent === agent)?.name ?? 'subagent';
      return hangingText(['↳ ', 'quiet'], [`${todoCount(todos)} ${name}`, 'quiet'], width, 1);
    });
  const items = itemsOf(state.position.plans?.[0]?.tasks ?? [], state.todos);
  const own =
    items.length > 0
      ? listLines(items, width, Math.max(1, rows - others.length))
      : paragraph(whyEmpty(state), width, 'quiet');
  return [...own, ...others].slice(0, rows);
}

function whyEmpty({ todosUnavailable, gates }: SessionState): string {
  if (gates === 'off') return 'None: todos come by hooks, which are off.';
  return todosUnavailable ? `None: ${todosUnavailable}` : 'None yet. Claude lists its steps here for longer work.';
}

/** Wrapped if all fits, then a line each, then a window around the current item. */
function listLines(todos: Item[], width: number, rows: number): Line[] {
  const item =
    (most: number) =>
    ({ status, text, depth }: Item): Line[] =>
      hangingText(
        [' '.repeat(2 * Math.min(depth, 3)) + LOOKS[status][0][0], LOOKS[status][0][1]],
        [text, LOOKS[status][1]],
        width,
        most,
      );
  if (todos.length <= rows) {
    const wrapped = todos.flatMap(item(2));
    return wrapped.length <= rows ? wrapped : todos.flatMap(item(1));
  }
  const current =
    [
      todos.findIndex(({ status }) => status === 'in_progress'),
      todos.findIndex(({ status }) => status === 'ready' || status === 'pending'),
    ].find((index) => index >= 0) ?? todos.length - 1;
  if (rows < 3) return todos.slice(current, current + rows).flatMap(item(1));
  const start = Math.max(0, Math.min(current - (rows > 4 ? 1 : 0), todos.length - rows + 1));
  const room = rows - (start > 0 ? 1 : 0);
  const end = start + room >= todos.length ? todos.length : start + room - 1;
  const summary = (arrow: string, hidden: Item[]): Line[] => {
    const active = hidden.filter(({ status }) => status === 'in_progress').length;
    return hidden.length > 0
      ? [[[`${arrow} ${hidden.length} more${active > 0 ? `, ${active} in progress` : ''}`, 'quiet']]]
      : [];
  };
  return [
    ...summary('↑', todos.slice(0, start)),
    ...todos.slice(start, end).flatMap(item(1)),
    ...summary('↓', todos.slice(end)),
  ];
}
