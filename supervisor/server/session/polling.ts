import { messageOf } from '../../../state/errors.js';
import { watchForJumps } from '../../platform/clock.js';
import { offerRestarts } from '../../run/restart-offers.js';
import { followFramework } from './follow-framework.js';
import type { Parts } from './parts.js';
import { unreadShower } from './unread.js';

/** Each hook looks at the files too, so this only sets how soon an idle session notices a change. */
const TICK_MS = 1000;

export interface PollingHooks {
  /** Whether claude waits for the person's permission. */
  isWaiting(): boolean;
  keepRegistered(): void;
}

/** Looks each second at all that can change with no hook to say so. Resolves after the first look, with what stops it. */
export async function startPolling(parts: Parts, { isWaiting, keepRegistered }: PollingHooks): Promise<() => void> {
  const { launch, bus, config, clock, meter, workflow, handoff, autopilot, waker, checkpointer, guard } = parts;
  const checkClock = watchForJumps(clock, (ms) => bus.emit({ type: 'clock-jumped', ms }));
  const checkFramework = workflow ? undefined : followFramework(parts);
  const offerRestart = launch.kind === 'print' ? undefined : offerRestarts(parts, workflow?.current);

  const syncTask = oneAtATime(async () => workflow && bus.tolerateAsync('workflow', () => workflow.current.sync()));
  const followRun = oneAtATime(() =>
    bus.tolerateAsync('run', async () => {
      if (bus.state.status !== 'starting') meter.read();
      handoff.check();
      await autopilot.tick();
      waker.wakeIfDue();
      await offerRestart?.();
    }),
  );

  const showUnread = unreadShower(parts);

  function tick(): Promise<unknown> {
    checkClock();
    checkFramework?.();
    bus.tolerate('notes', showUnread);
    keepRegistered();
    if (!workflow && !launch.gatesOff && !launch.workflowOff)
      bus.condition(
        'workflow',
        config.settings.mode.name === 'workflow' ? 'The workflow begins with the next start of wogi.' : undefined,
      );

    if (isWaiting()) checkpointer.renew(isWaiting).catch((error) => bus.condition('checkpoints', messageOf(error)));
    guard.inspect().catch((error) => bus.condition('protected-state', messageOf(error)));
    return Promise.all([syncTask(), followRun()]);
  }

  await tick();
  const timer = setInterval(tick, TICK_MS).unref();
  return () => clearInterval(timer);
}

/** A look that waits for a lock is not started again meanwhile, and holds up no other. */
function oneAtATime(look: () => Promise<unknown>): () => Promise<unknown> {
  let underWay: Promise<unknown> | undefined;
  return () => {
    underWay ??= look().finally(() => {
      underWay = undefined;
    });
    return underWay;
  };
}
