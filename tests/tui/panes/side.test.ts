import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { applyEvent, initialState } from '../../../state/session/session-state.js';
import { drawSide } from '../../../tui/panes/draw.js';
import { sideLines } from '../../../tui/panes/side.js';

const draw = (events, cols = 32, rows = 24) => {
  const state = events.reduce((folded, event) => applyEvent(folded, { at: 0, session: 's', ...event }), initialState);
  return drawSide(
    sideLines(state, cols - 3, rows, 0, () => 'Ctrl+\\ g'),
    cols,
    rows,
  ).replace(/\x1b\[\d+m/g, '');
};
const todos = (length, current) => ({
  type: 'todos',
  todos: Array.from({ length }, (_, n) => ({
    id: `${n}`,
    text: `Step ${n} 日本語 with a long description`,
    status: n < current ? 'completed' : n === current ? 'in_progress' : 'pending',
  })),
});
const block = (n) => ({
  type: 'verdict',
  verdict: {
    gate: 'deferral',
    decision: 'deny',
    target: `target-${n}`,
    reason: 'A reason that takes more than one line to give.',
    next: '',
  },
});

test.each([
  [24, 9],
  [24, 23],
  [32, 14],
  [40, 49],
])('at %i × %i everything fits, with the current todo in view', (cols, rows) => {
  for (const current of [0, 1, 30, 58, 59]) {
    const screen = draw([todos(60, current), ...Array.from({ length: 20 }, (_, n) => block(n))], cols, rows);
    expect(screen.split('\n')).toHaveLength(rows);
    expect(Math.max(...screen.split('\n').map((row) => stringWidth(row)))).toBeLessThanOrEqual(cols);
    expect(screen).toContain(`▸ Step ${current} `);
    expect(screen).toContain(`${current}/60`);
  }
});

test('blocks come newest first, and those that do not fit are counted', () => {
  expect(draw(Array.from({ length: 20 }, (_, n) => block(n)))).toMatch(
    /target-19[\s\S]*target-18[\s\S]*\d+ more: Ctrl\+\\ g/,
  );
});

test('escape sequences and control characters in any text are not drawn', () => {
  const text = 'a\x1b[2J\x1b]0;title\x07\x9b31m\r\u202eb';
  const screen = draw([
    { type: 'todos', todos: [{ id: '1', text, status: 'pending' }] },
    { type: 'position', position: { phase: text, task: { id: text, title: text } } },
    { type: 'notice', level: 'warn', source: text, text },
  ]);
  expect(screen).not.toMatch(/[\x00-\x09\x0b-\x1f\x80-\x9f\u202e]|title/);
});
