import { expect, test } from 'vitest';
import { remedyFor } from '../../../supervisor/run/decisions/api-errors.js';

const NOON = Date.parse('2026-06-01T12:00:00Z');

test.each([
  ['rate_limit', "You've hit your limit · resets 3:30pm (Europe/Oslo)", 1, 90 * 60 + 5],
  ['rate_limit', 'Usage limit reached · resets 1am (UTC)', 1, 13 * 3600 + 5],
  ['rate_limit', 'resets 11:58am (UTC)', 1, 5],
  ['rate_limit', '429', 30, 600],
  ['server_error', '500', 3, 20],
])('%s, "%s", %i in a row, is waited out for %i s', (kind, message, inARow, seconds) =>
  expect(remedyFor(kind, message, inARow, NOON).until).toBe(NOON + seconds * 1000),
);

test.each([
  ['authentication_failed', 1],
  ['billing_error', 1],
  ['server_error', 4],
])('%s, %i in a row, is fatal', (kind, inARow) => expect(remedyFor(kind, 'No.', inARow, NOON).fatal).toContain('No.'));
