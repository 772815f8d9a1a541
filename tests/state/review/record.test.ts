import { expect, test } from 'vitest';
import { changeFindings, readFindings, recordFindings } from '../../../state/review/record.js';
import { sandbox } from '../../support/test-sandbox.js';

const found = (issue, line, more = {}) => ({ severity: 'low', category: 'logic', file: 'a.js', line, issue, ...more });

test('one fault from two passes or two reviews is one finding, and two faults from one pass are two', async () => {
  const { located } = sandbox();
  const first = [
    found('The amount is not validated', 1),
    found('The currency is not validated', 2),
    found('The currency is not validated', 9),
    found('The amount is never validated here', 1, { category: 'security' }),
  ];
  expect((await recordFindings(located, first)).map(({ line }) => line)).toEqual([1, 2, 9]);
  expect(await recordFindings(located, first)).toEqual([]);
});

test('a deferred finding that comes back graver is open again, and one that is seen to pass is gone', async () => {
  const { located } = sandbox();
  await recordFindings(located, [found('The amount is not validated', 1), found('The test check fails', 5)]);
  await changeFindings(located, () => ({ status: 'deferred' }));
  await recordFindings(
    located,
    [found('The amount is not validated', 1, { severity: 'critical' })],
    ({ id }) => id === 'F2',
  );
  expect(readFindings(located)).toMatchObject([{ id: 'F1', severity: 'critical', status: 'open' }]);
});
