import { expect, test, vi } from 'vitest';
import { Watchdog } from '../../../supervisor/agent/hooks/watchdog.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { Session } from '../../../supervisor/platform/session.js';
import { sandbox } from '../../support/test-sandbox.js';

test.each([
  [false, 'off'],
  [true, 'pending'],
])('when no hook comes, and claude has been replaced meanwhile (%s), the gates are %s', async (isReplaced, gates) => {
  const { located } = sandbox();
  const session = new Session('s', located, await loadSettings(located), []);
  vi.useFakeTimers();
  new Watchdog(session).started();
  if (isReplaced) session.emit({ type: 'restart', cause: 'crash', isNewProcess: true });
  vi.runAllTimers();
  vi.useRealTimers();
  expect(session.state.gates).toBe(gates);
});
