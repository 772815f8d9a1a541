import { expect, test } from 'vitest';
import { Journal } from '../../../state/session/journal.js';
import { Watchdog } from '../../../supervisor/agent/hooks/watchdog.js';
import { EventBus } from '../../../supervisor/platform/event-bus.js';
import { FakeClock } from '../../support/fake-clock.js';
import { sandbox } from '../../support/test-sandbox.js';

test.each([
  [false, 'off'],
  [true, 'pending'],
])('when no hook comes, and claude has been replaced meanwhile (%s), the gates are %s', (isReplaced, gates) => {
  const { located } = sandbox();
  const clock = new FakeClock();
  const bus = new EventBus('s', new Journal(located, 's'), clock);
  new Watchdog(bus, clock).started();
  if (isReplaced) bus.emit({ type: 'restart', cause: 'crash', isNewProcess: true });
  clock.advance(60_000);
  expect(bus.state.gates).toBe(gates);
});
