import { messageOf } from '../../state/errors.js';
import { clockTime } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import type { Reply } from '../../supervisor/protocol/commands.js';
import { keepStart, type Line, paragraph } from '../panes/lines.js';
import { confirmation, type Overlay, type OverlayHost } from './overlay.js';

const MOST_LISTED = 100;

/** The calls that changed files, newest first. Enter shows what an undo would do, and Enter again does it. */
export function checkpointsOverlay(host: OverlayHost): Overlay {
  const { client, session } = host;
  let checkpoints: Reply<'list-checkpoints'> = [];
  let emptyBecause = 'Reading…';
  client
    .send({ type: 'list-checkpoints', limit: MOST_LISTED }, session)
    .then((listed) => {
      checkpoints = listed;
      emptyBecause = client.snapshot(session).state.conditions.checkpoints ?? 'No tool call has changed a file yet.';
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
        ({ id, at, call, changes, isUndone }): Line => [
          [`${id.padStart(checkpoints[0]?.id.length ?? 0)} `, 'strong'],
          [`${clockTime(at).slice(-8, -3)} `, 'quiet'],
          [keepStart(oneLine(call), Math.floor(width * 0.42))],
          [`  ${isUndone ? '(undone) ' : ''}${changes ?? 'still running'}`, 'quiet'],
        ],
      ),
    key(name, cursor) {
      const checkpoint = checkpoints[cursor];
      if (name === 'enter' && checkpoint?.changes) host.load(undoOverlay(host, session, checkpoint));
      return undefined;
    },
  };
}

async function undoOverlay(
  host: OverlayHost,
  session: string,
  { id, call }: { id: string; call: string },
): Promise<Overlay> {
  const { lines, changesFiles } = await host.client.send({ type: 'plan-undo', id }, session);
  const text = [call, '', ...(lines.length > 0 ? lines : ['The files are already as they were before it.'])];
  return confirmation(`Undo checkpoint ${id}`, text, changesFiles ? 'undo' : 'close', () => {
    if (changesFiles) host.report(host.client.send({ type: 'undo', id }, session));
  });
}
