import { existsSync } from 'node:fs';
import { messageOf } from '../../state/errors.js';
import type { HookParts } from '../agent/hooks/router.js';
import type { Launch } from '../claude/launch/launch.js';
import { watchClock } from '../platform/clock.js';
import { type Registration, register, registrationPath } from '../platform/running-sessions.js';
import type { Session } from '../platform/session.js';
import { watchBoundaries } from '../run/restart-offers.js';
import { watchPosition } from './follow-framework.js';

/** Each hook looks at the files too, so this only sets how soon an idle session notices a change. */
const TICK_MS = 1000;

/** Looks each second at all that can change with no hook to say so. Returns what stops it. */
export function startPolling(
  launch: Launch,
  session: Session,
  parts: HookParts,
  registration: Registration,
  isWaiting: () => boolean,
): () => void {
  const { workflow } = parts;
  const checkPosition = workflow
    ? (): void => session.tolerate('workflow', () => workflow.driver.sync())
    : watchPosition(session);
  const checkBoundaries =
    launch.face === 'print' ? undefined : watchBoundaries(session, parts.restarter, workflow?.driver);
  const checkClock = watchClock(session);
  const tick = (): void => {
    checkClock();
    checkPosition();
    if (!workflow && !launch.gatesOff)
      session.condition(
        'workflow',
        session.settings.mode.name === 'workflow' ? 'The workflow begins with the next start of wogi.' : undefined,
      );
    session.tolerate(
      'session',
      () => existsSync(registrationPath(session.project, session.id)) || register(session.project, registration),
    );
    session.tolerate('run', () => {
      if (session.state.status !== 'starting') session.meter.read();
      parts.handoff.check();
      parts.autopilot.tick();
      checkBoundaries?.();
    });
    if (isWaiting())
      parts.checkpointer.renew(isWaiting).catch((error) => session.condition('checkpoints', messageOf(error)));
    parts.guard.inspect().catch((error) => session.condition('protected-state', messageOf(error)));
  };
  tick();
  const timer = setInterval(tick, TICK_MS).unref();
  return () => clearInterval(timer);
}
