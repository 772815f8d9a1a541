import { maskSecrets } from '../../../state/text/secrets.js';
import type { EventBus } from '../../platform/event-bus.js';
import { allChanges, type Checkpoint, changePath, notable, summarise } from './records.js';

/** What each new checkpoint of a session begins with. */
export const stamp = (
  bus: EventBus,
  kind: Checkpoint['kind'],
  call: string,
): Pick<Checkpoint, 'at' | 'session' | 'kind' | 'call'> => ({
  at: Date.now(),
  session: bus.id,
  kind,
  call: maskSecrets(call),
});

/** Tells the session what a call changed, if anything. `files` reaches the agent's handoff, and so leaves out named files. */
export function announce(bus: EventBus, record: Checkpoint): Checkpoint {
  const { id, call, changes = [] } = record;
  const all = allChanges(record);
  if (all.length === 0) return record;

  const files = notable(changes).slice(0, 50).map(changePath);
  bus.emit({ type: 'checkpoint', id, call, changes: summarise(all), files });
  return record;
}
