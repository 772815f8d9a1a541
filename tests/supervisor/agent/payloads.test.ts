import { expect, test } from 'vitest';
import { parsePayload } from '../../../supervisor/agent/wire/payloads.js';
import { hooksFor } from '../../../supervisor/claude/launch/hook-settings.js';
import { readCases } from '../../support/repo.js';

test('every captured payload of an event that wogi subscribes to is understood', () => {
  const events = Object.keys(hooksFor({ url: '', token: '', relay: 'true', relaysStart: true }));
  const payloads = readCases('hook-payloads.jsonl').filter(({ event }) => events.includes(event));
  expect(new Set(payloads.map(({ payload }) => parsePayload(payload).hook_event_name))).toEqual(new Set(events));
});
