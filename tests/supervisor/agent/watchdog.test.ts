import { expect, test, vi } from 'vitest';
import { Journal } from '../../../state/session/journal.js';
import { Watchdog } from '../../../supervisor/agent/hooks/watchdog.js';
import { systemClock } from '../../../supervisor/platform/clock.js';
import { EventBus } from '../../../supervisor/platform/event-bus.js';
import { sandbox } from '../../support/test-sandbox.js';

test.each([
  [false, 'off'],
  [true, 'pending'],
])('when no hook comes, and claude has been replaced meanwhile (%s), the gates are %s', (isReplaced, gates) => {
  const { located } = sandbox();
  const bus = new EventBus('s', new Journal(located, 's'), systemClock);
  vi.useFakeTimers();
  new Watchdog(bus).started();
  if (isReplaced) bus.emit({ type: 'restart', cause: 'crash', isNewProcess: true });
  vi.runAllTimers();
  vi.useRealTimers();
  expect(bus.state.gates).toBe(gates);
});
