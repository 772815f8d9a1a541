import type { Event } from '../../../state/session/events.js';
import { list } from '../../../state/text/phrases.js';
import { allChanges, type Change, type Checkpoint, changePath, notable } from './records.js';
import type { UndoPlan } from './undo-plan.js';

const verb = ({ before, after }: Change): string => (after ? (before ? 'restore' : 'bring back') : 'remove');

/** What an undo will do, a line for each file. */
export const describePlan = ({ steps, left }: UndoPlan): string[] => [
  ...notable(steps).map((step) => `${verb(step).padEnd(10)}  ${changePath(step)}`),
  ...left.map(({ change, why }) => `${'leave'.padEnd(10)}  ${changePath(change)} (${why})`),
];

export const undoEvent = (record: Checkpoint): Extract<Event, { type: 'undo' }> => ({
  type: 'undo',
  id: record.id,
  undone: record.undoes ?? '',
  files: notable(allChanges(record)).map(changePath),
});

export const undoMessage = (files: readonly string[]): string =>
  `The person has undone an earlier change. These files are no longer as you left them: ${list(files, 20)}.`;
