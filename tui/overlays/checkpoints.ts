import { messageOf } from '../../state/errors.js';
import { clockTime, count } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import type { ListedCheckpoint } from '../../supervisor/safety/checkpoints/history.js';
import { notable, summarise } from '../../supervisor/safety/checkpoints/records.js';
import { describePlan } from '../../supervisor/safety/checkpoints/report-undo.js';
import { keepStart, type Line, paragraph } from '../panes/lines.js';
import { confirmation, type Overlay, type OverlayHost } from './overlay.js';

const MOST_LISTED = 100;

/** The calls that changed files, newest first. Enter shows what an undo would do, and Enter again does it. */
export function checkpointsOverlay(host: OverlayHost): Overlay {
  const { supervisor } = host.stage.shown;
  let checkpoints: ListedCheckpoint[] = [];
  let emptyBecause = 'Reading…';
  supervisor
    .checkpoints(MOST_LISTED)
    .then((listed) => {
      checkpoints = listed;
      emptyBecause = supervisor.session.state.conditions.checkpoints ?? 'No tool call has changed a file yet.';
    })
    .catch((error) => {
      emptyBecause = messageOf(error);
    })
    .finally(() => host.refresh());
  return {
    title: 'Checkpoints',
    hint: () => (checkpoints.length > 0 ? 'Enter undo…' : ''),
    body: (width) => (checkpoints.length > 0 ? [] : paragraph(emptyBecause, width)),
    items: (width) =>
      checkpoints.map(
        ({ id, at, call, changes, undone }): Line => [
          [`${id.padStart(checkpoints[0]?.id.length ?? 0)} `, 'strong'],
          [`${clockTime(at).slice(-8, -3)} `, 'quiet'],
          [keepStart(oneLine(call), Math.floor(width * 0.42))],
          [`  ${undone ? '(undone) ' : ''}${changes ? summarise(changes) : 'still running'}`, 'quiet'],
        ],
      ),
    key(name, cursor) {
      const checkpoint = checkpoints[cursor];
      if (name === 'enter' && checkpoint?.changes) offerUndo(host, checkpoint);
      return undefined;
    },
  };
}

function offerUndo(host: OverlayHost, checkpoint: ListedCheckpoint): void {
  const { supervisor } = host.stage.shown;
  const plan = supervisor.planUndo(checkpoint);
  const steps = describePlan(plan);
  const text = [checkpoint.call, '', ...(steps.length > 0 ? steps : ['The files are already as they were before it.'])];
  host.open(
    confirmation(`Undo checkpoint ${checkpoint.id}`, text, plan.steps.length > 0 ? 'undo' : 'close', () => {
      if (plan.steps.length === 0) return;
      const { steps: done, left, record } = supervisor.undo(plan);
      host.say(
        `Undone: ${count(notable(done).length, 'file')}${left.length > 0 ? `, ${left.length} left as they are` : ''}. Checkpoint ${record.id} takes this back.`,
      );
    }),
  );
}
