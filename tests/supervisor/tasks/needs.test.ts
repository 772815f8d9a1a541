import { expect, test } from 'vitest';
import { changeStep, progressOf } from '../../../state/tasks/ledger.js';
import { rewind } from '../../../supervisor/tasks/state/needs.js';

const path = [
  { id: 'design', forbids: ['edits'] },
  { id: 'build', forbids: [] },
  { id: 'review', forbids: ['edits'] },
];

test('going back to where the code can change ends the skips and approvals after it, and no others', () => {
  const progress = progressOf({ tasks: {} }, 'a');
  const granted = { isSkipped: true, approved: { spec: 's', rest: 'r' } };
  for (const id of ['design', 'review']) changeStep(progress, id, granted);
  rewind(progress, path, path[0]);
  expect(progress.steps).toMatchObject({ design: granted, review: { isSkipped: undefined, approved: undefined } });
});
