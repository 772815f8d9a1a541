import { expect, test } from 'vitest';
import { initialState } from '../../../state/session/session-state.js';
import { handoffText } from '../../../supervisor/agent/context/handoff-text.js';
import { readTaskState } from '../../../supervisor/tasks/state/read-state.js';
import { addTask } from '../../../supervisor/tasks/store/queue.js';
import { sandbox } from '../../support/test-sandbox.js';

test('however much there is to say, it fits, and no part is pushed out', async () => {
  const project = sandbox().located;
  const many = (make) => Array.from({ length: 500 }, (_, index) => make(`word ${index} `.repeat(20)));
  const task = readTaskState(
    project,
    (await addTask(project, { title: 'Coupons', acceptanceCriteria: many(String) })).id,
  );
  Object.assign(task.progress, { notes: many((text) => ({ kind: 'finding', text })), refusal: '- tests: failed' });
  const state = {
    ...initialState,
    todos: many((text) => ({ text, status: 'pending' })),
    recap: { ...initialState.recap, previous: 'abc' },
  };
  const text = handoffText({ project, state }, task, 8000);
  expect(text.length).toBeLessThanOrEqual(8000);
  expect(text).toMatch(
    /^## The task\nTask .*Coupons.*instructions.*Find out.*word 499.*Open todos.*tests: failed.*wogi --resume abc$/s,
  );
});
